// The tools that draw and adjust the window. Python decides whether the result is a valid one.

import { fill, outlinePath, paintSketch, stroke } from "./paint.js";
import { SLOP, panTool } from "./point_tools.js";

const GRAB = 10;
const MOST_HANDLES = 150;
const SHORTEST_SPLIT_EDGE = 26;

function rounded(view, { x, y }) {
  return [view.round(x), view.round(y)];
}

// Hollow squares, which no point looks like.
function paintHandle(context, theme, view, handle, isActive) {
  const [half, path] = [isActive ? 5 : handle.isMidpoint ? 2.5 : 4, new Path2D()];
  path.rect(view.px(handle.x) - half, view.py(handle.y) - half, 2 * half, 2 * half);
  fill(context, path, isActive ? theme.accent : theme.background);
  stroke(context, path, theme.text, 1.25);
}

// A proposal is an outline to show and the command that asks Python for it.
function rectangleBetween([x0, y0], [x1, y1]) {
  const outline = { circle: null, rings: [[x0, y0, x1, y0, x1, y1, x0, y1]] };
  return { outline, command: { shape: "rectangle", corners: [[x0, y0], [x1, y1]] } };
}

function circleAt(center, radius) {
  return { outline: { circle: [...center, radius], rings: [] }, command: { shape: "circle", center, radius } };
}

function circleThrough(view, center, [x, y]) {
  return circleAt(center, view.round(Math.hypot(x - center[0], y - center[1])));
}

// A drag, of which `propose([x, y])` gives the outcome so far.
function sketch({ surface: { view }, channel }, start, propose) {
  let proposal;
  return {
    holds: true,
    move(place) {
      if (proposal || view.pixelsBetween(start, place) >= SLOP - 1) proposal = propose(rounded(view, place));
    },
    end: () => proposal && channel.send({ action: "window", ...proposal.command }),
    paint: (context, theme) => proposal && paintSketch(context, theme, outlinePath(view, proposal.outline)),
  };
}

function circleHandles(view, [x, y, radius]) {
  const resize = (to) => circleThrough(view, [x, y], to);
  const rim = [[1, 0], [0, 1], [-1, 0], [0, -1]];
  const handles = rim.map(([dx, dy]) => ({ x: x + dx * radius, y: y + dy * radius, propose: resize }));
  return [...handles, { x, y, propose: (to) => circleAt(to, radius) }];
}

function rectangleHandles([xmin, ymin, xmax, ymax]) {
  const [middleX, middleY] = [(xmin + xmax) / 2, (ymin + ymax) / 2];
  const corner = (x, y, opposite) => ({ x, y, propose: (to) => rectangleBetween(opposite, to) });
  const side = (x, y, propose) => ({ x, y, propose, isMidpoint: true });
  return [
    corner(xmin, ymin, [xmax, ymax]),
    corner(xmax, ymin, [xmin, ymax]),
    corner(xmax, ymax, [xmin, ymin]),
    corner(xmin, ymax, [xmax, ymin]),
    side(xmin, middleY, ([x]) => rectangleBetween([x, ymin], [xmax, ymax])),
    side(xmax, middleY, ([x]) => rectangleBetween([xmin, ymin], [x, ymax])),
    side(middleX, ymin, ([, y]) => rectangleBetween([xmin, y], [xmax, ymax])),
    side(middleX, ymax, ([, y]) => rectangleBetween([xmin, ymin], [xmax, y])),
  ];
}

function polygonHandles(view, rings) {
  const handles = [];
  rings.forEach((corners, ring) => {
    for (let at = 0; at < corners.length; at += 2) {
      const after = (at + 2) % corners.length;
      const [here, next] = [at, after].map((i) => ({ x: corners[i], y: corners[i + 1] }));
      const corner = { shape: "corner", ring, index: at / 2, was: [here.x, here.y] };
      const proposer = (insert) => (to) => {
        const changed = [...corners.subarray(0, insert ? at + 2 : at), ...to, ...corners.subarray(at + 2)];
        return { outline: { rings: rings.with(ring, changed) }, command: { ...corner, to, insert } };
      };
      handles.push({ ...here, propose: proposer(false), removal: { ...corner, to: null, insert: false } });
      if (view.pixelsBetween(here, next) < SHORTEST_SPLIT_EDGE) continue;
      handles.push({ x: (here.x + next.x) / 2, y: (here.y + next.y) / 2, propose: proposer(true), isMidpoint: true });
    }
  });
  return handles;
}

export function adjustTool(map) {
  const { surface } = map;
  const { view } = surface;
  let known = {};
  function handles() {
    const { scene } = surface;
    if (known.scene === scene && known.scale === view.scale) return known.handles;
    const makers = {
      circle: () => circleHandles(view, scene.circle),
      rectangle: () => rectangleHandles(scene.bounds),
      polygon: () => polygonHandles(view, scene.rings),
    };
    known = { scene, scale: view.scale, handles: makers[scene.shape]() };
    return known.handles;
  }
  function handleAt(place) {
    const near = handles().filter((handle) => view.pixelsBetween(handle, place) <= GRAB);
    return near.sort((a, b) => view.pixelsBetween(a, place) - view.pixelsBetween(b, place))[0];
  }
  function remove(place) {
    const removal = handleAt(place)?.removal;
    if (removal) map.channel.send({ action: "window", ...removal });
  }
  return {
    targets: handles,
    remove,
    doubleClick: remove,
    cursor: (place) => (handleAt(place) ? "grab" : "default"),
    press(place) {
      const handle = handleAt(place);
      return handle ? sketch(map, place, handle.propose) : panTool(map).press(place);
    },
    paintAlways(context, theme) {
      const visible = handles().filter((handle) => view.shows(handle));
      if (visible.length <= MOST_HANDLES) visible.forEach((handle) => paintHandle(context, theme, view, handle));
    },
    paint(context, theme, place) {
      const handle = handleAt(place);
      if (handle) paintHandle(context, theme, view, handle, true);
    },
  };
}

function draggedShape(map, propose) {
  const { view } = map.surface;
  return {
    cursor: () => "crosshair",
    press: (place) => sketch(map, place, (to) => propose(rounded(view, place), to)),
  };
}

export function rectangleTool(map) {
  return draggedShape(map, rectangleBetween);
}

export function circleTool(map) {
  return draggedShape(map, (center, to) => circleThrough(map.surface.view, center, to));
}

// A click on the first or the last corner closes the outline, so a double click does too.
export function outlineTool({ surface, channel }, shape) {
  const { view } = surface;
  let corners = [];
  const isOn = (corner, place, pixels) => corner && view.pixelsBetween({ x: corner[0], y: corner[1] }, place) <= pixels;
  const closes = (place) => corners.length >= 3 && (isOn(corners[0], place, GRAB) || isOn(corners.at(-1), place, SLOP - 1));
  let finished;
  function click(place) {
    const isSecondClick = isOn(finished, place, SLOP - 1);
    finished = undefined;
    if (closes(place)) {
      channel.send({ action: "window", shape, corners });
      [corners, finished] = [[], [place.x, place.y]];
    } else if (!isSecondClick && !isOn(corners.at(-1), place, SLOP - 1)) {
      corners.push(rounded(view, place));
    }
  }
  return {
    cursor: (place) => (closes(place) ? "pointer" : "crosshair"),
    press: () => ({ end: click }),
    remove: () => corners.pop(),
    reset: () => (corners = []),
    isUnderWay: () => corners.length > 0,
    paintAlways(context, theme, place) {
      if (!corners.length) return;
      const rings = [[...corners.flat(), ...(place ? [place.x, place.y] : [])]];
      paintSketch(context, theme, outlinePath(view, { rings }, false));
      corners.forEach(([x, y], index) => paintHandle(context, theme, view, { x, y }, !index && place && closes(place)));
    },
  };
}
