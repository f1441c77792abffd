// Ties the widgets of models.py to the tree. It is run after tree.js, as one module.
/* global Tree, columns, short */

const LABEL_PITCH = 10; // pixels
const FEWEST_ROWS = 20;
const SLACK = 1.001; // rounding changes a span even in a pan
const ROWS_AROUND_A_FIND = 20;
const STOPPED = ", as the tree goes no further";

// Where not all labels fit, a few stand well apart. Powers of two keep them in place in a zoom.
function labelStep(pitch) {
  return pitch >= LABEL_PITCH ? 1 : 2 ** Math.ceil(Math.log2(2 * LABEL_PITCH / pitch));
}

function namesOf(tree, low, high, pitch) {
  const names = columns("y", "text", "color");
  const step = labelStep(pitch);
  for (let place = step >> 1; place < Math.min(tree.n, high + 0.5); place += step) {
    const color = step === 1 ? "#222222" : "#767676";
    if (place > low - 0.5) names.add(place, tree.labels[tree.order[place]], color);
  }
  return names;
}

// A group has its number in the middle of what is in view of it, if that has room.
function numbersOf(tree, low, high, pitch) {
  const numbers = columns("y", "text", "color");
  let place = Math.max(0, Math.floor(low));
  while (tree.groups !== null && place < Math.min(tree.n, high + 0.5)) {
    const leaf = tree.order[place];
    const end = tree.start[tree.tops[leaf]] + tree.size[tree.tops[leaf]];
    const [top, bottom] = [Math.max(low, place - 0.5), Math.min(high, end - 0.5)];
    if ((bottom - top) * pitch >= LABEL_PITCH) {
      numbers.add((top + bottom) / 2, String(tree.groups[leaf]), tree.textOn[tree.colors[leaf]]);
    }
    place = end;
  }
  return numbers;
}

function sideOf(tree, low, high, pitch) {
  const blocks = columns("left", "right", "top", "bottom", "color");
  const leaves = columns(
    "top",
    "bottom",
    "label",
    "group",
    ...tree.strips.map((_, at) => `strip${at}`),
  );
  const step = Math.max(1, Math.floor(1 / pitch));
  const last = Math.min(tree.n - 1, Math.ceil(high));
  for (let place = Math.max(0, Math.floor(low / step) * step); place <= last; place += step) {
    const [leaf, top, bottom] = [tree.order[place], place - 0.5, place + step - 0.5];
    const colors = [
      tree.groups && tree.colors[leaf],
      ...tree.strips.map((strip) => strip.colors[leaf]),
    ];
    colors.forEach((color, at) => {
      // A little overlap leaves no seams.
      if (color) {
        blocks.add(tree.edges[at] + 2, tree.edges[at + 1], top, bottom + 0.7 / pitch, color);
      }
    });
    const group = String(tree.groups?.[leaf] ?? "no cut");
    leaves.add(
      top,
      bottom,
      tree.labels[leaf],
      group,
      ...tree.strips.map((strip) => strip.texts[leaf]),
    );
  }
  return { blocks, leaves };
}

function save(name, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

export default function ({ parts, arrays, known }) {
  const tree = new Tree(JSON.parse(known), arrays);
  const { rows, heights, search, height, count, slider, download, status, line, found } = parts;
  const [stops, stopPlaces] = tree.stops;
  const told = { cut: "Scroll to zoom, and drag to pan", find: "" };
  const [rootEnd, leafEnd] = [heights.start, heights.end];
  let before = { start: rows.start, end: rows.end };
  let isDue = false;
  let isSetting = false;

  // Bokeh's min_interval does not stop a wheel that may glide along the bounds.
  function keepInSight() {
    const [span, was] = [rows.start - rows.end, before.start - before.end];
    const fewest = Math.min(tree.n, FEWEST_ROWS);
    if (span * SLACK < fewest) {
      const share = Math.max(0, was - fewest) / (was - span);
      const partWay = (side) => before[side] + share * (rows[side] - before[side]);
      return rows.setv({ start: partWay("start"), end: partWay("end") });
    }
    before = { start: rows.start, end: rows.end };
    // A box may leave out the root's end, until the next zoom out, but never the leaves'.
    const boxed = (heights.start - tree.base) / (rootEnd - tree.base);
    const isWhole = span > was * SLACK || boxed <= 0;
    heights.setv({
      start: isWhole ? rootEnd : heights.start,
      end: tree.base + (isWhole ? 1 : boxed) * (leafEnd - tree.base),
    });
    redraw();
  }

  function draw() {
    isDue = false;
    const pitch = tree.frame / (rows.start - rows.end);
    const view = [rows.end, rows.start, pitch];
    const drawn = {
      ...tree.branches(...view),
      ...sideOf(tree, ...view),
      names: namesOf(tree, ...view),
      numbers: numbersOf(tree, ...view),
    };
    for (const [name, { data }] of Object.entries(drawn)) parts[name].data = data;
    const items = `${tree.n} item${tree.n === 1 ? "" : "s"}`;
    const thinned = labelStep(pitch) > 1 && `One label in ${labelStep(pitch)} is shown`;
    status.text = [items, tree.note, told.cut, told.find, thinned].filter(Boolean).join(". ") + ".";
    download.disabled = tree.groups === null;
  }

  function redraw() {
    if (!isDue) requestAnimationFrame(draw);
    isDue = true;
  }

  // Widgets that follow a cut must not make one of their own.
  function show(x, groups, h, note) {
    isSetting = true;
    const misses = stopPlaces.map((stop) => Math.abs(stop - x));
    [height.value, count.value, slider.value] = [h, groups, misses.indexOf(Math.min(...misses))];
    isSetting = false;
    line.setv({ location: x, visible: true });
    told.cut = `${groups} group${groups === 1 ? "" : "s"}${note}`;
    redraw();
  }

  function cutAtHeight(wanted) {
    const isTooFar = tree.until !== null && tree.sign * wanted > tree.sign * tree.until;
    const h = isTooFar ? tree.until : wanted;
    const beyond = stops.findIndex((stop) => tree.sign * stop > tree.sign * h);
    const at = beyond < 0 ? stops.length - 1 : Math.max(1, beyond);
    const share = (h - stops[at - 1]) / (stops[at] - stops[at - 1]);
    const x = stopPlaces[at - 1] + share * (stopPlaces[at] - stopPlaces[at - 1]);
    show(x, tree.cutAtHeight(h), h, ` at height ${short(h)}${isTooFar ? STOPPED : ""}`);
  }

  function cutInto(k) {
    const cut = tree.cutInto(k);
    const skips = cut.count < k && k <= tree.n ? `, since a tie skips ${k}` : "";
    show(cut.x, cut.count, null, cut.count > k ? STOPPED : skips);
  }

  function jumpTo(text) {
    const matches = text === "" ? [] : tree.find(text);
    told.find = text === "" ? "" : `No label holds "${text}"`;
    found.visible = matches.length > 0;
    if (found.visible) {
      const place = tree.start[matches[0]];
      const span = Math.min(tree.n, 2 * ROWS_AROUND_A_FIND);
      const first = Math.max(0, Math.min(place - ROWS_AROUND_A_FIND, tree.n - span)) - 0.5;
      rows.setv({ start: first + span, end: first });
      found.setv({ top: place - 0.5, bottom: place + 0.5 });
      const others = matches.length > 1 ? `, and ${matches.length - 1} more` : "";
      told.find = `Found ${tree.labels[matches[0]]}${others}`;
    }
    redraw();
  }

  function follow(widget, action) {
    widget.properties.value.change.connect(() =>
      isSetting || widget.value === null || action(widget.value)
    );
  }

  follow(search, (text) => jumpTo(text.trim()));
  follow(height, cutAtHeight);
  follow(count, cutInto);
  follow(slider, (at) => cutAtHeight(stops[Math.round(at)]));
  download.on_click(() => save("groups.csv", tree.csv()));
  // These are told before Bokeh asks for a frame, so that it paints once.
  for (const { properties: { start, end } } of [rows, heights]) {
    for (const side of [start, end]) side.change.connect(keepInSight);
  }
  if (tree.k !== null) cutInto(tree.k);
  if (tree.h !== null) cutAtHeight(tree.h);
  draw();
}
