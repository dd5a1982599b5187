"""OpenCV's pyramidal Lucas-Kanade on one thread, for piv.bench.ts: patch size, files and points in, times and places out."""
import json
import sys
import time

import cv2
import numpy

job = json.load(sys.stdin)
cv2.setNumThreads(1)
points = numpy.array(job["points"], numpy.float32)
before = cv2.imread(job["files"][0], cv2.IMREAD_GRAYSCALE)
seconds, places = [], []
for path in job["files"][1:]:
    start = time.process_time()
    image = cv2.imread(path, cv2.IMREAD_GRAYSCALE)
    points, _, _ = cv2.calcOpticalFlowPyrLK(before, image, points, None, winSize=(job["patch"],) * 2)
    seconds.append(time.process_time() - start)
    places.append(points.tolist())
    before = image
json.dump({"version": cv2.__version__, "seconds": seconds, "first": places[0]}, sys.stdout)
