// Draws a board into an <svg>. A cell is one unit square, and cells are numbered row by row.
const RISE = Math.sqrt(3) / 2; // from one row of a rhombus to the next

function shape(parent, name, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function centre(layout, cell) {
  const row = Math.floor(cell / layout.width);
  if (layout.look === "rhombus") return [(cell % layout.width) + 0.5 + row / 2, row * RISE + 0.6];
  return [(cell % layout.width) + 0.5, (layout.firstRowOnTop ? row : layout.height - 1 - row) + 0.5];
}

// Hexagonal cells, with each edge in the colour of the player who must join it.
function drawRhombus(svg, layout, look) {
  const { width, height } = layout, [right, bottom] = centre(layout, width * height - 1);
  const frame = { x: -1.1, y: -0.4, width: right + 2.3, height: bottom + 1.9 };
  svg.setAttribute("viewBox", Object.values(frame).join(" "));
  shape(svg, "rect", { ...frame, rx: 0.2, fill: look.ground });
  const corner = (cell, n) => centre(layout, cell).map((at, axis) => at + [Math.sin, Math.cos][axis]((n * Math.PI) / 3) / (2 * RISE));
  const outline = (cell, corners) => corners.map((n) => corner(cell, n)).join(" ");
  for (let cell = 0; cell < width * height; cell++)
    shape(svg, "polygon", { points: outline(cell, [0, 1, 2, 3, 4, 5]), fill: "#ecd29b", stroke: look.ink, "stroke-width": 0.03, class: "cell" });
  const lettering = { fill: look.ink, "font-size": 0.26 + width / 70 };
  for (let i = 0; i < width; i++) {
    const edges = [[i, [2, 3, 4]], [(height - 1) * width + i, [5, 0, 1]], [i * width, [4, 5, 0]], [i * width + width - 1, [1, 2, 3]]];
    edges.forEach(([cell, corners], n) =>
      shape(svg, "polyline", { points: outline(cell, corners), fill: "none", stroke: look.stones[n >> 1], "stroke-width": 0.12, "stroke-linejoin": "round" }));
    shape(svg, "text", { x: centre(layout, (height - 1) * width + i)[0] + 0.5, y: bottom + 0.95, ...lettering }, layout.columns[i]);
    shape(svg, "text", { x: centre(layout, i * width)[0] - 1, y: centre(layout, i * width)[1], ...lettering }, i + 1);
  }
}

function drawGround(svg, layout, look) {
  if (layout.look === "rhombus") return drawRhombus(svg, layout, look);
  const { width, height } = layout;
  svg.setAttribute("viewBox", `-0.8 -0.3 ${width + 1.1} ${height + 1.1}`);
  shape(svg, "rect", { x: -0.8, y: -0.3, width: width + 1.1, height: height + 1.1, rx: 0.2, fill: look.ground });
  const lettering = { fill: look.ink, "font-size": 0.26 + width / 100 };
  const grid = { stroke: layout.look === "lines" ? look.ink : "#0c4227", "stroke-width": 0.03 };
  const inset = layout.look === "lines" ? 0.5 : 0;
  if (layout.look === "lines" || layout.look === "squares") {
    for (let x = inset; x <= width; x++) shape(svg, "path", { d: `M${x} ${inset}V${height - inset}`, ...grid });
    for (let y = inset; y <= height; y++) shape(svg, "path", { d: `M${inset} ${y}H${width - inset}`, ...grid });
  }
  layout.columns.forEach((label, x) => shape(svg, "text", { x: x + 0.5, y: height + 0.4, ...lettering }, label));
  for (let row = 0; row < height && layout.look !== "slots"; row++)
    shape(svg, "text", { x: -0.4, y: centre(layout, row * width)[1], ...lettering }, row + 1);
}

// `marked` cells get a dot, as the last move does.
function drawBoard(svg, layout, cells, marked) {
  const look = layout.colours;
  svg.replaceChildren();
  drawGround(svg, layout, look);
  cells.forEach((content, cell) => {
    const [cx, cy] = centre(layout, cell);
    if (layout.look === "checks" && ((cell % layout.width) + Math.floor(cell / layout.width)) % 2)
      shape(svg, "rect", { x: cx - 0.5, y: cy - 0.5, width: 1, height: 1, fill: "#a97f52" });
    if (layout.look === "slots") shape(svg, "circle", { cx, cy, r: 0.42, fill: "#f6f4ef" });
    const isMarker = layout.hasMarkers && content === 3;
    if (isMarker) shape(svg, "circle", { cx, cy, r: 0.2, fill: "#59b449", stroke: "#2c6b22", "stroke-width": 0.04 });
    if (content && !isMarker) {
      const rim = { stroke: "#0007", "stroke-width": 0.03, class: "stone" };
      shape(svg, "circle", { cx, cy, r: layout.look === "lines" ? 0.47 : 0.41, fill: look.stones[1 - (content % 2)], ...rim });
      if (content > 2) shape(svg, "text", { x: cx, y: cy, "font-size": 0.5, fill: look.stones[content % 2], class: "kind" }, Math.ceil(content / 2));
      if (marked.includes(cell)) shape(svg, "circle", { cx, cy: cy - 0.3 * (content > 2), r: 0.1, fill: layout.look === "slots" ? "#222" : "#e0483f" });
    }
  });
}

function drawForbidden(svg, layout, cell) {
  const [x, y] = centre(layout, cell), d = `M${x - 0.2} ${y - 0.2}l0.4 0.4m0 -0.4l-0.4 0.4`;
  shape(svg, "path", { d, stroke: "#c3221b", "stroke-width": 0.1, "stroke-linecap": "round", class: "forbidden" });
}

// Fades the dead stones, and marks each point of territory with its owner's colour.
function drawCount(svg, layout, cells, dead, owners) {
  const look = layout.colours;
  owners.forEach((owner, cell) => {
    const [x, y] = centre(layout, cell);
    if (dead.includes(cell)) shape(svg, "circle", { cx: x, cy: y, r: 0.49, fill: look.ground, opacity: 0.6, class: "dead" });
    if (owner && owner !== cells[cell])
      shape(svg, "rect", { x: x - 0.15, y: y - 0.15, width: 0.3, height: 0.3, fill: look.stones[owner - 1], class: "territory" });
  });
}

// A square's size shows how sure its owner is. A stone that is likely to live needs none.
function drawOwnership(svg, layout, cells, ownership) {
  ownership.forEach((share, cell) => {
    const [x, y] = centre(layout, cell), owner = +(share < 0), side = 0.42 * Math.abs(share);
    if (Math.abs(share) > 0.15 && cells[cell] !== owner + 1)
      shape(svg, "rect", { x: x - side / 2, y: y - side / 2, width: side, height: side, fill: layout.colours.stones[owner], class: "owned" });
  });
}
