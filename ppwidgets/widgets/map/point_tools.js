// The tools for points, and for looking around. input.js says what a tool and a gesture are.

import { circlePath, fill, stroke } from "./paint.js";

export const SLOP = 4; // pixels that a click may wander
const GRAB = 7;
const REACH = 14;
const BRUSH = 9;

function nearest({ surface: { scene, view } }, place, pixels) {
  return scene.nearest(place, pixels / view.scale);
}

function ringNearest(map, pixels, color) {
  return (context, theme, place) => {
    const { scene, view } = map.surface;
    const row = nearest(map, place, pixels);
    if (row !== undefined) stroke(context, circlePath(view, scene.place(row), 7), theme[color]);
  };
}

function pointsInOrder({ surface: { scene, view } }) {
  const places = scene.within(view.center, Infinity).map((row) => scene.place(row));
  return places.sort((first, second) => first.x - second.x || first.y - second.y);
}

function pan({ surface }, start, onClick) {
  const { view } = surface;
  let isDragging = false;
  return {
    move(place) {
      isDragging ||= view.pixelsBetween(start, place) > SLOP;
      if (!isDragging) return;
      view.pan(start.x - place.x, start.y - place.y);
      surface.redraw();
    },
    end: () => isDragging || onClick?.(),
  };
}

// The point keeps its offset from the pointer, and slides along the window's edge.
function drag({ surface, channel }, row, start, { slop = SLOP, onClick } = {}) {
  const [id, origin, gesture] = [surface.scene.ids[row], surface.scene.place(row), channel.newGesture()];
  let [last, isDragging] = [origin, false];
  const putAt = (place) => (scene) => scene.move(id, place);
  return {
    holds: true,
    move(place) {
      isDragging ||= surface.view.pixelsBetween(start, place) > slop;
      if (!isDragging) return;
      const [x, y] = [origin.x + (place.x - start.x), origin.y + (place.y - start.y)];
      const tries = [{ x, y }, { x, y: last.y }, { x: last.x, y }];
      last = tries.find((each) => surface.scene.contains(each)) ?? last;
      channel.stream({ action: "move", id, ...last, gesture, live: true }, putAt(last));
    },
    end: () => (isDragging ? channel.send({ action: "move", id, ...last, gesture }, putAt(last)) : onClick?.()),
    cancel: () => isDragging && channel.send({ action: "cancel", gesture }, putAt(origin)),
    paint: (context, theme) => stroke(context, circlePath(surface.view, last, 7), theme.accent, 2),
  };
}

// The command, and the change to expect of it.
function erasure(ids, gesture) {
  return [{ action: "erase", ids, gesture }, (scene) => ids.forEach((id) => scene.erase(id))];
}

function eraseNearest(map, place) {
  const row = nearest(map, place, REACH);
  if (row !== undefined) map.channel.send(...erasure([map.surface.scene.ids[row]]));
}

function withPoints(map, tool) {
  return { targets: () => pointsInOrder(map), remove: (place) => eraseNearest(map, place), ...tool };
}

export function addTool(map) {
  function add({ x, y }) {
    const point = { x, y, ...map.pen.marks() };
    const expect = map.surface.scene.contains(point) ? (scene) => scene.added.push(point) : null;
    map.channel.send({ action: "add", ...point }, expect);
  }
  return withPoints(map, {
    cursor: (place) => (nearest(map, place, GRAB) === undefined ? "crosshair" : "grab"),
    paint: ringNearest(map, GRAB, "accent"),
    press(place, { byKey }) {
      const row = byKey ? undefined : nearest(map, place, GRAB);
      return row === undefined ? { end: add } : drag(map, row, place, { onClick: () => add(place) });
    },
  });
}

export function moveTool(map) {
  return withPoints(map, {
    cursor: (place) => (nearest(map, place, REACH) === undefined ? "default" : "grab"),
    paint: ringNearest(map, REACH, "accent"),
    press(place, { byKey }) {
      const row = nearest(map, place, REACH);
      return row === undefined ? pan(map, place) : drag(map, row, place, { slop: byKey ? 0 : 2 });
    },
  });
}

export function eraseTool(map) {
  const { surface, channel } = map;
  return withPoints(map, {
    cursor: () => "crosshair",
    paint: ringNearest(map, REACH, "error"),
    press(start) {
      const [gesture, ids] = [channel.newGesture(), new Set()];
      let [last, isDragging] = [start, false];
      return {
        move(place) {
          const pixels = surface.view.pixelsBetween(last, place);
          isDragging ||= pixels > SLOP;
          if (!isDragging) return;
          const [{ scene, view }, before, steps] = [surface, ids.size, Math.ceil(pixels / SLOP) || 1];
          for (let step = 0; step <= steps; step++) {
            const [x, y] = ["x", "y"].map((axis) => last[axis] + ((place[axis] - last[axis]) * step) / steps);
            for (const row of scene.within({ x, y }, BRUSH / view.scale)) ids.add(scene.ids[row]);
          }
          if (ids.size > before) channel.stream(...erasure([...ids], gesture));
          last = place;
        },
        end: () => (isDragging ? channel.send(...erasure([...ids], gesture)) : eraseNearest(map, start)),
        cancel: () => channel.send({ action: "cancel", gesture }),
        paint: (context, theme, place) => stroke(context, circlePath(surface.view, place, BRUSH), theme.error),
      };
    },
  });
}

export function sprayTool(map) {
  const { surface, channel, pen } = map;
  return withPoints(map, {
    cursor: () => "crosshair",
    paint(context, theme, place) {
      const path = circlePath(surface.view, place, Math.max(pen.spray().radius, 0) * surface.view.scale);
      fill(context, path, theme.accent, 0.08);
      stroke(context, path, theme.accent, 1, [4, 3]);
    },
    press(start) {
      const gesture = channel.newGesture();
      let last;
      function puff({ x, y }) {
        last = { x, y };
        channel.send({ action: "spray", x, y, ...pen.spray(), ...pen.marks(), gesture });
      }
      puff(start);
      return {
        move(place) {
          const spacing = Math.max(pen.spray().radius * surface.view.scale, SLOP);
          if (surface.view.pixelsBetween(last, place) > spacing && surface.scene.contains(place)) puff(place);
        },
        cancel: () => channel.send({ action: "cancel", gesture }),
      };
    },
  });
}

export function panTool(map) {
  return { cursor: () => "move", targets: () => pointsInOrder(map), press: (place) => pan(map, place) };
}

export function inspectTool(map) {
  return {
    ...panTool(map),
    cursor: (place) => (nearest(map, place, REACH) === undefined ? "default" : "pointer"),
    paint: ringNearest(map, REACH, "accent"),
    paintAlways(context, theme) {
      const place = map.card.pinnedPlace();
      if (place) stroke(context, circlePath(map.surface.view, place, 7), theme.text, 2);
    },
    hover: (place) => map.card.point(place && nearest(map, place, REACH)),
    press: (place) => pan(map, place, () => map.card.pin(nearest(map, place, REACH))),
    reset: () => map.card.pin(undefined),
  };
}

export function zoomTool(map) {
  return {
    ...panTool(map),
    scrollZooms: true,
    cursor: () => "zoom-in",
    press: (place, { shiftKey }) => pan(map, place, () => map.surface.zoom(shiftKey ? 1 / 2 : 2, place)),
  };
}
