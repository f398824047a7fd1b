// Starts the page, and gives it the server and the side panel. Text is only ever set as text.
import { startImage } from "./image.js";
import { startMap } from "./map.js";
import { Stage } from "./stage.js";

const element = (id) => document.getElementById(id);
let pending = 0;

const page = {
  element,
  stage: new Stage(element("stage")),

  say(id, text) {
    element(id).textContent = text;
  },

  async ask(action, fields = {}) {
    let response;
    try {
      response = await fetch(`/api/${action}`, { method: "POST", body: JSON.stringify(fields) });
    } catch {
      throw new Error("The viewer has stopped; start lassopath view again.");
    }
    if (response.ok) return response;
    const answer = await response.json().catch(() => ({}));
    throw new Error(answer.error ?? `The viewer failed (status ${response.status}).`);
  },

  async json(action, fields) {
    return (await page.ask(action, fields)).json();
  },

  // Runs a job, and shows its error if it has one.
  async attempt(job, { quiet = false } = {}) {
    if (!quiet) {
      element("error").hidden = true;
      document.body.classList.toggle("busy", ++pending > 0);
    }
    try {
      await job();
    } catch (error) {
      page.say("error", error.message);
      element("error").hidden = false;
    }
    if (!quiet) document.body.classList.toggle("busy", --pending > 0);
  },
};

element("fit").onclick = () => page.stage.fit();
page.attempt(async () => {
  const about = await page.json("about");
  page.say("title", about.title);
  document.title = `${about.title} – lassopath`;
  await (about.kind === "map" ? startMap : startImage)(page, about);
  element(about.kind).hidden = false;
});
