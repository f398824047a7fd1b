// The page for a map. The server's y points north and the stage's points down.
import { Layer } from "./layer.js";

const [BLUE, ORANGE, RED, INK] = ["#1769d6", "#f07c14", "#d62839", "#20252e"];
const OTHERS = ["#16a06b", "#9b4fd1"];
const flip = ([x, y]) => [x, -y];
const percent = (share) => `${(100 * share).toFixed(1)}%`;

export async function startMap(page, about) {
  const { element, stage } = page;
  const bytes = await (await page.ask("lines")).arrayBuffer();
  const first = new Uint32Array(bytes, 0, about.lines + 1);
  const xy = new Float32Array(bytes, first.byteLength).map((value, at) => (at % 2 ? -value : value));
  const [roads, trees] = [new Layer(stage, first, xy), new Layer(stage, first, xy)];
  const closed = new Set();
  let ends = [];
  // What is known about the current question. Answers to an earlier one land in an old object.
  let known = {};

  function shape(line) {
    const points = [];
    for (let at = first[line]; at < first[line + 1]; at++) points.push([xy[2 * at], xy[2 * at + 1]]);
    return points;
  }

  function fetchOnce(action, fields = {}) {
    const mine = known;
    mine.asked ??= {};
    const question = { source: flip(ends[0]), target: flip(ends[1]), closed: [...closed] };
    mine.asked[action] ??= page.json(action, { ...question, ...fields }).then((answer) => {
      mine[action] = answer;
    });
    return mine.asked[action].catch((error) => {
      if (mine === known) throw error;
    });
  }

  function refresh() {
    return page.attempt(async () => {
      show();
      if (ends.length < 2) return;
      const wanted = ["alternatives", "corridor"].filter((name) => element(name).checked);
      if (element("lambda").valueAsNumber) wanted.push("trees");
      const mine = known;
      await fetchOnce("route", { method: element("method").value });
      for (const action of wanted) {
        if (mine !== known) return;
        show();
        await fetchOnce(action);
      }
      show();
    });
  }

  function restart() {
    known = {};
    return refresh();
  }

  const chosen = (name) => (element(name).checked ? known[name] : undefined);

  function show() {
    const { route } = known;
    const hints = ["Click the start.", "Click the destination.", "Click to start a new route."];
    page.say("hint", hints[ends.length]);
    const texts = { summary: "summary", ends: "ends", proof: "proof", solver: "method" };
    for (const [id, key] of Object.entries(texts)) page.say(id, route?.[key] ?? "");
    const others = chosen("alternatives")?.routes.map((other, at) => {
      const item = document.createElement("li");
      item.textContent = `${other.summary}, +${percent(other.stretch)}`;
      item.style.color = OTHERS[at];
      return item;
    });
    element("others").replaceChildren(...(others?.length === 0 ? ["None that differs."] : (others ?? [])));
    const flow = chosen("corridor");
    page.say("spread", flow ? `Every route in it is within ${percent(flow.stretch)}.` : "");
    element("lambda").disabled = !route;
    element("reopen").disabled = !closed.size;
    showTrees();
    stage.redraw();
  }

  function showTrees() {
    const { lams = [], lines, sides } = known.trees ?? {};
    const count = Math.ceil((element("lambda").valueAsNumber / 1000) ** 2 * lams.length);
    const grown = { s: [], t: [], j: [] };
    for (let at = 0; at < count; at++) if (lines[at] >= 0) grown[sides[at]].push(lines[at]);
    const width = lams.length > 3000 ? 1 : 3;
    const strokes = [
      { lines: grown.s, colour: "#4d93ee", width },
      { lines: grown.t, colour: ORANGE, width },
    ];
    trees.set(count ? strokes : []);
    known.growing = count > 0 && count < lams.length;
    const state = known.growing ? `${count.toLocaleString("en")} edges` : "the trees meet";
    page.say("trees", count ? `λ = ${lams[count - 1] ?? "∞"}: ${state}` : "");
  }

  stage.onDraw = (context) => {
    roads.draw(context);
    trees.draw(context);
    const flow = chosen("corridor");
    flow?.lines.forEach((line, at) => {
      stage.line(shape(line), "#7fb2f3", 1.5 + 18 * flow.shares[at] ** 0.8);
    });
    chosen("alternatives")?.routes.forEach((other, at) => {
      stage.line(other.points.map(flip), OTHERS[at], 3.5, "white");
    });
    const course = known.route?.points.map(flip);
    if (course && !known.growing) stage.line(course, BLUE, flow ? 2.5 : 4, flow ? null : "white");
    for (const line of closed) stage.line(shape(line), RED, 6, "white");
    const marks = course?.length ? [course[0], course.at(-1)] : ends;
    marks.forEach((point, at) => stage.dot(point, at ? INK : "white", 6));
  };

  stage.onClick = (point) => {
    if (element("pick").checked) {
      ends = ends.length === 1 ? [ends[0], point] : [point];
      return restart();
    }
    page.attempt(async () => {
      const { line } = await page.json("nearest", { at: flip(point) });
      if (!closed.delete(line)) closed.add(line);
      await restart();
    });
  };

  element("method").append(...about.methods.map((name) => new Option(name)));
  element("method").onchange = restart;
  element("alternatives").onchange = element("corridor").onchange = refresh;
  element("lambda").oninput = refresh;
  element("reopen").onclick = () => {
    closed.clear();
    restart();
  };
  page.say("credit", about.credit);
  stage.fit(crowdedBounds(xy));
  const lines = Array.from({ length: about.lines }, (_, line) => line);
  roads.set([{ lines, colour: about.lines > 20000 ? "#8d96a5" : "#a4acb9", width: 1 }]);
  show();
}

// The box around the points; on a large map, without the few far ones such as ferry routes.
function crowdedBounds(xy) {
  const [xs, ys] = [0, 1].map((axis) => xy.filter((_, at) => at % 2 === axis).sort());
  const skip = Math.floor(xs.length / 2000);
  return [xs[skip], ys[skip], xs.at(-1 - skip), ys.at(-1 - skip)];
}
