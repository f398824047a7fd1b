"""How well ten anchors recover a known shape, beside OpenCV's scissors with tuned settings."""

import cv2
import numpy as np
from scipy import ndimage

import lassopath as lp
from benchmarks.common import report
from standins.shapes import anchors, masks, overlap, pictures

SHIFTS = (0, 0.2, 0.4, 0.6, 0.8)
TIE = 0.002
"""Taking the inner or the outer pixel of an edge here and there changes an overlap this much."""


def by_opencv(image: np.ndarray, points: np.ndarray) -> np.ndarray:
    tool, outline = cv2.segmentation.IntelligentScissorsMB(), np.zeros(image.shape, bool)
    tool.setEdgeFeatureCannyParameters(32, 100)
    tool.setGradientMagnitudeMaxLimit(200)
    tool.applyImage(cv2.GaussianBlur(image, (0, 0), 1))
    for start, end in zip(points.tolist(), np.roll(points, -1, axis=0).tolist(), strict=True):
        tool.buildMap(start[::-1])
        outline[*tool.getContour(end[::-1]).reshape(-1, 2).T[::-1]] = True
    return ndimage.binary_fill_holes(outline)


if __name__ == "__main__":
    for shape, mask in masks().items():
        for kind, image in pictures(mask, 1).items():
            sets, tool = [anchors(mask, 10, shift) for shift in SHIFTS], lp.Scissors(image)
            ours = np.median([overlap(tool.mask(points), mask) for points in sets])
            theirs = np.median([overlap(by_opencv(image, points), mask) for points in sets])
            report(
                f"{shape}, {kind}: ours; OpenCV has {theirs:.3f}",
                ours,
                "overlap",
                at_least=round(theirs, 3) - TIE,
            )
