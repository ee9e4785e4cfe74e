// The page holds the game as its moves; the server answers with the position that they lead to.
const $ = (id) => document.getElementById(id);
const { layout } = setting;
let seed = setting.seed, position = null, clicked = [], request = 0, waiting = true;

async function ask(moves, action) {
  const number = ++request;
  waiting = true;
  document.body.dataset.state = "waiting";
  const question = { moves, action, seed: String(seed), strength: $("strength").value, values: $("values").checked, person: $("side").selectedIndex };
  try {
    const response = await fetch("position", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(question) });
    const answer = await response.json();
    if (number !== request) return;
    if (answer.error) throw new Error(answer.error);
    position = answer;
  } catch (error) {
    waiting = false;
    $("message").textContent = error instanceof TypeError ? "kinrow is not answering. Is it still running?" : error.message;
    return;
  }
  clicked = [];
  waiting = !position.over && position.toMove !== $("side").selectedIndex;
  show();
  if (waiting) await ask(position.moves, "reply");
  else document.body.dataset.state = position.over ? "over" : "ready";
}

// The cell to click next for a move: with gravity, where its stone would land.
function nextCell(move) {
  let cell = move.path[clicked.length];
  while (layout.look === "slots" && position.cells[cell]) cell += layout.width;
  return cell;
}

function click(cell, moves) {
  if (waiting) return;
  const whole = moves.find((move) => move.path.length === clicked.length + 1);
  if (whole) return ask([...position.moves, whole.name], "show");
  clicked.push(cell);
  show();
}

function drawTarget(svg, cell, moves) {
  const [x, y] = centre(layout, cell), values = moves.map((move) => move.value).filter((value) => value !== null);
  if (values.length) {
    const value = Math.max(...values), best = value === Math.max(...position.legal.map((move) => move.value));
    const label = { x: x - 0.36, y: y - 0.2, width: 0.72, height: 0.4, rx: 0.08, "stroke-width": 0.06 };
    shape(svg, "rect", { ...label, fill: `hsl(${60 + 60 * value} 70% 84%)`, stroke: best ? "#1546c9" : "none" });
    shape(svg, "text", { x, y, "font-size": 0.28, fill: "#111", class: "value" }, Math.round(100 * value));
  } else if (layout.look === "squares" || layout.look === "checks") {
    shape(svg, "circle", { cx: x, cy: y, r: 0.11, fill: "#6db3ff" });
  }
  const area = layout.look === "slots" ? { y: 0, height: layout.height } : { y: y - 0.5, height: 1 };
  const target = shape(svg, "rect", { x: x - 0.5, width: 1, ...area, fill: "transparent", class: "target" });
  shape(target, "title", {}, moves.map((move) => move.name).join(", "));
  target.onclick = (event) => { event.stopPropagation(); click(cell, moves); };
}

function show() {
  const svg = $("board"), person = $("side").selectedIndex, targets = new Map();
  drawBoard(svg, layout, position.cells, [...position.last, ...clicked]);
  for (const move of waiting ? [] : position.legal) {
    if (move.path.length > clicked.length && clicked.every((cell, i) => move.path[i] === cell))
      targets.set(nextCell(move), [...(targets.get(nextCell(move)) ?? []), move]);
  }
  for (const [cell, moves] of targets) drawTarget(svg, cell, moves);
  const ending = position.winner === null ? "A draw" : position.winner === person ? "You win" : "You lose";
  const passed = position.moves.at(-1) === "pass" ? "It passed. " : "";
  $("message").textContent = position.over ? ending + (position.margin ? ` by ${position.margin}.` : ".")
    : waiting ? "Thinking\u2026" : `${passed}Your move, as ${layout.sides[person]}.`;
  $("moves").textContent = position.moves.join(" ");
  $("pass").disabled = waiting || !position.legal.some((move) => !move.path.length);
  $("undo").disabled = !position.canUndo;
}

$("board").onclick = () => { if (clicked.length) { clicked = []; show(); } };
$("pass").onclick = () => waiting || ask([...position.moves, "pass"], "show");
$("undo").onclick = () => ask(position.moves, "undo");
$("again").onclick = () => { seed = Math.floor(Math.random() * 2 ** 50); ask(setting.moves, "show"); };
for (const id of ["side", "strength", "values"]) $(id).onchange = () => ask(position.moves, "show");
$("side").selectedIndex = setting.person;
ask(setting.moves, "show");
