// A tree's cuts, and the part of it that is in view. Leaves go by row, and nodes follow them.

const INK = "#262626";
const MEMBERS_SHOWN = 8;
const THINNEST_RIM = 8; // pixels; the rims of thinner bands would run together

// Collects rows as the columns that Bokeh takes.
export function columns(...names) {
  const data = Object.fromEntries(names.map((name) => [name, []]));
  const lists = Object.values(data);
  return { data, add: (...row) => row.forEach((value, at) => lists[at].push(value)) };
}

export function short(value) {
  return String(Number(value.toPrecision(6)));
}

export class Tree {
  constructor(known, arrays) {
    Object.assign(this, known);
    // Bokeh's own arrays ignore the bounds of a subarray.
    for (const [name, values] of Object.entries(arrays)) {
      this[name] = (values instanceof Int32Array ? Int32Array : Float64Array).from(values);
    }
    this.n = this.labels.length;
    this.order = new Int32Array(this.n);
    for (let leaf = 0; leaf < this.n; leaf++) this.order[this.start[leaf]] = leaf;
    this.colors = new Array(this.size.length).fill(INK);
    this.groups = null;
  }

  family(cluster) {
    return this.children.subarray(
      this.offsets[cluster - this.n],
      this.offsets[cluster - this.n + 1],
    );
  }

  cutAtHeight(h) {
    const limit = this.sign * h + this.noise * Math.abs(h);
    return this.cut((node) => this.reach[node] <= limit);
  }

  // Where a tie skips k, the nearest cut below it; and where k was not reached, the parts.
  cutInto(k) {
    const formed = (this.formed.findLast(([groups]) => groups <= k) ?? this.formed[0])[1];
    const count = this.cut((node) => node < formed);
    const between = formed > 0 ? this.x[this.n + formed - 1] : this.base;
    return { count, x: (between + (this.x[this.n + formed] ?? this.end ?? between)) / 2 };
  }

  cut(isJoined) {
    const roots = new Int32Array(this.size.length).fill(-1);
    for (let cluster = roots.length - 1; cluster >= 0; cluster--) {
      const isNode = cluster >= this.n;
      if (roots[cluster] < 0 && (!isNode || isJoined(cluster - this.n))) roots[cluster] = cluster;
      if (isNode) { for (const child of this.family(cluster)) roots[child] = roots[cluster]; }
    }
    const leaves = roots.slice(0, this.n);
    const numbers = this.numbersOf(leaves);
    const colors = this.colorsOf(numbers);
    this.tops = leaves;
    this.groups = leaves.map((root) => numbers.get(root));
    this.colors = Array.from(roots, (root) => root < 0 ? INK : colors.get(root) ?? this.grey);
    return numbers.size;
  }

  // As cutree does: by first row or, given the labels' ranks, by falling size and smallest label.
  numbersOf(leaves) {
    const roots = [...new Set(leaves)];
    if (this.ranks !== null) {
      const least = new Int32Array(this.size.length).fill(this.n);
      leaves.forEach((root, leaf) => least[root] = Math.min(least[root], this.ranks[leaf]));
      roots.sort((a, b) => this.size[b] - this.size[a] || least[a] - least[b]);
    }
    return new Map(roots.map((root, at) => [root, at + 1]));
  }

  // As group_colors in colors.py does. Grey groups are left out.
  colorsOf(numbers) {
    const count = this.palette.length;
    const roots = [...numbers.keys()].filter((root) => root >= this.n || numbers.size <= count);
    roots.sort((a, b) => this.start[a] - this.start[b]);
    const turns = roots.map((root) => (numbers.get(root) - 1) % count);
    roots.forEach((root, at) => {
      while (numbers.get(root) > count && [turns[at - 1], turns[at + 1]].includes(turns[at])) {
        turns[at] = (turns[at] + 1) % count;
      }
    });
    return new Map(roots.map((root, at) => [root, this.palette[turns[at]]]));
  }

  csv() {
    const row = (label, leaf) => `${this.cells[leaf] ?? label},${this.groups[leaf]}\n`;
    return "label,cluster\n" + this.labels.map(row).join("");
  }

  // The labels that are the text, and then those that hold it, in drawing order.
  find(text) {
    const wanted = text.toLowerCase();
    const some = Array.from(this.order).filter((leaf) =>
      this.labels[leaf].toLowerCase().includes(wanted)
    );
    return some.sort((a, b) => (this.labels[b] === text) - (this.labels[a] === text));
  }

  facts(cluster) {
    const [node, first, size] = [cluster - this.n, this.start[cluster], this.size[cluster]];
    const some = this.order.subarray(first, first + Math.min(size, MEMBERS_SHOWN));
    return [
      String(node + 1),
      `[${short(this.lower[node])}, ${short(this.upper[node])}]`,
      `${size} items in ${this.family(cluster).length} branches`,
      Array.from(some, (leaf) => this.labels[leaf]).join(", ") + (size > some.length ? ", …" : ""),
    ];
  }

  // What is thinner than a pixel or so is one line, which bounds the work whatever the tree's size.
  branches(low, high, pitch) {
    const lines = columns("x0", "y0", "x1", "y1", "color");
    const bands = columns("left", "right", "top", "bottom");
    const rims = columns("left", "right", "top", "bottom");
    const forks = columns("x", "y", "far", "top", "bottom", "node", "interval", "size", "members");
    const { x, place, start, size, colors } = this;
    const pending = [];
    const addStems = (from, family) => {
      let taken = NaN;
      for (const child of family) {
        if (start[child] > high + 1 || start[child] + size[child] < low) continue;
        const isOpen = child >= this.n && size[child] * pitch > 2;
        const pixel = Math.round(place[child] * pitch);
        if (!isOpen && pixel === taken) continue;
        taken = pixel;
        lines.add(from, place[child], isOpen ? x[child] : this.base, place[child], colors[child]);
        if (isOpen) pending.push(child);
      }
    };
    if (this.end !== null) addStems(this.end, this.roots);
    else if (size.length > 1) pending.push(size.length - 1);
    while (pending.length > 0) {
      const cluster = pending.pop();
      const family = this.family(cluster);
      const [top, bottom] = [place[family[0]], place[family.at(-1)]];
      const far = this.far[cluster - this.n];
      lines.add(x[cluster], top, x[cluster], bottom, colors[cluster]);
      if (far !== x[cluster]) {
        bands.add(x[cluster], far, top, bottom);
        if ((bottom - top) * pitch >= THINNEST_RIM) rims.add(x[cluster], far, top, bottom);
      }
      forks.add(x[cluster], place[cluster], far, top, bottom, ...this.facts(cluster));
      addStems(x[cluster], family);
    }
    return { lines, bands, rims, forks };
  }
}
