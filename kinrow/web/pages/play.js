// The page holds the game; the server answers with the position that it leads to.
// `ply` is null while playing, and otherwise the position being looked at. `dead` is null until the person marks a chain.
const FIRST = { game: setting.game, moves: setting.moves, seed: setting.seed, ply: null, dead: null, loaded: false, graph: [] };
const STORE = JSON.stringify(["kinrow", setting.player, setting.game, setting.moves]);
let held = FIRST, position = null, clicked = [], request = 0, waiting = true;

async function post(action, changes = {}) {
  const { graph, loaded, ...game } = held;
  const choices = { strength: $("strength").value, values: $("values").checked, territory: $("territory").checked, person: $("side").selectedIndex };
  const body = JSON.stringify({ ...game, ...choices, action, ...changes });
  const response = await fetch("position", { method: "POST", headers: { "Content-Type": "application/json" }, body }).catch(() => {
    throw new Error("kinrow is not answering. Is it still running?");
  });
  const answer = await response.json().catch(() => ({ error: `kinrow could not answer: ${response.statusText}` }));
  if (answer.error) throw new Error(answer.error);
  return answer;
}

// The tab's own copy comes first, so that two tabs can hold two games.
function store() {
  const choices = { side: $("side").value, strength: $("strength").value, hints: $("values").checked, territory: $("territory").checked };
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(STORE, JSON.stringify({ held, ...choices }));
  } catch {} // a browser may forbid it
}

function restore() {
  try {
    const stored = JSON.parse(sessionStorage.getItem(STORE) ?? localStorage.getItem(STORE));
    [held, $("side").value, $("strength").value, $("values").checked] = [stored.held, stored.side, stored.strength, stored.hints];
    $("territory").checked = stored.territory;
  } catch {} // there is none
}

function accept(answer, action, changes) {
  const isOtherGame = action === "new" || action === "load";
  const differs = held.moves.findIndex((move, i) => move !== answer.moves[i]), common = differs < 0 ? held.moves.length : differs;
  const isSame = !isOtherGame && differs < 0 && answer.moves.length === held.moves.length;
  held = {
    game: answer.game,
    moves: answer.moves,
    seed: answer.seed,
    ply: action === "load" || (action === "show" && { ...held, ...changes }.ply !== null) ? answer.ply : null,
    dead: "toggle" in changes ? answer.dead : isSame ? held.dead : null,
    loaded: action === "load" || (action === "show" && held.loaded),
    graph: isOtherGame ? [] : held.graph.slice(0, common + 1),
  };
  if (answer.over && answer.ply === held.moves.length) held.graph[answer.ply] = answer.winner === null ? 0 : 1 - 2 * answer.winner;
  if (!position || isOtherGame) showTerms(answer.terms);
  position = answer;
  clicked = [];
  store();
}

// Returns whether the server answered. A request that fails leaves the game as it was.
async function ask(action, changes = {}) {
  const number = ++request;
  waiting = true;
  document.body.dataset.state = "waiting";
  let answer;
  try {
    answer = await post(action, changes);
  } catch (error) {
    answer = { failure: error.message };
  }
  if (number !== request) return true;
  if (action !== "reply" || answer.failure) $("note").textContent = answer.failure ?? (answer.notes ?? []).join("; ");
  if (!answer.failure) accept(answer, action, changes);
  if (!position) return false;
  waiting = held.ply === null && !position.over && position.toMove !== $("side").selectedIndex;
  show();
  if (waiting && !(answer.failure && action === "reply")) return ask("reply");
  if (waiting) $("message").textContent = "It could not move.";
  document.body.dataset.state = position.over ? "over" : "ready";
  fillGraph(number);
  return !answer.failure;
}

// Values a few positions at a time, so that the graph does not hold up the game.
async function fillGraph(number) {
  while (number === request) {
    const plies = [...Array(held.moves.length + 1).keys()].filter((ply) => (held.graph[ply] ?? null) === null).slice(0, 6);
    const answer = plies.length && (await post("graph", { plies }).catch(() => null));
    if (!answer || number !== request) return;
    for (const ply of plies) held.graph[ply] = answer.graph[ply];
    drawGraph($("graph"), held.graph, held.moves.length, position.ply);
    store();
  }
}

const play = (move) => waiting || ask("show", { moves: [...held.moves, move] });

// Returns the cell to click next for a move. With gravity, that is where its stone would land.
function nextCell(move) {
  let cell = move.path[clicked.length];
  while (position.layout.look === "slots" && position.cells[cell]) cell += position.layout.width;
  return cell;
}

function click(cell, moves) {
  const whole = moves.find((move) => move.path.length === clicked.length + 1);
  if (whole) return play(whole.name);
  clicked.push(cell);
  show();
}

function addTarget(svg, cell, title, onclick) {
  const { layout } = position, [x, y] = centre(layout, cell), rise = layout.look === "rhombus" ? RISE : 1;
  const area = layout.look === "slots" ? { y: 0, height: layout.height } : { y: y - rise / 2, height: rise };
  const target = shape(svg, "rect", { x: x - 0.5, width: 1, ...area, fill: "transparent", class: "target", "data-cell": cell });
  shape(target, "title", {}, title);
  target.onclick = (event) => { event.stopPropagation(); onclick(); };
}

function drawMove(svg, cell, moves) {
  const { layout } = position, [x, y] = centre(layout, cell);
  const valuesOf = (some) => some.map((move) => move.value).filter((value) => value !== null);
  if (valuesOf(moves).length) {
    const value = Math.max(...valuesOf(moves)), best = value === Math.max(...valuesOf(position.legal));
    const size = layout.width > 9 ? 0.38 : 0.28, [width, height] = [2.8 * size, 1.45 * size];
    const label = { x: x - width / 2, y: y - height / 2, width, height, rx: 0.08, "stroke-width": 0.06 };
    shape(svg, "rect", { ...label, fill: `hsl(${60 + 60 * value} 70% 84%)`, stroke: best ? "#1546c9" : "none" });
    shape(svg, "text", { x, y, "font-size": size, fill: "#111", class: "value" }, percent(value));
  } else if (layout.look === "squares" || layout.look === "checks") {
    shape(svg, "circle", { cx: x, cy: y, r: 0.11, fill: "#6db3ff" });
  }
  if (held.ply === null) addTarget(svg, cell, moves.map((move) => move.name).join(", "), () => click(cell, moves));
}

function showBoard() {
  const svg = $("board"), { layout, cells, dead } = position, targets = new Map();
  drawBoard(svg, layout, cells, dead ? [] : [...position.last, ...clicked]);
  for (const cell of position.forbidden) drawForbidden(svg, layout, cell);
  if (position.estimate) drawOwnership(svg, layout, cells, position.estimate.ownership);
  if (dead) drawCount(svg, layout, cells, dead, position.owners);
  if (dead && position.ply === held.moves.length)
    cells.forEach((stone, cell) => stone && addTarget(svg, cell, "dead or alive", () => ask("show", { toggle: cell })));
  for (const move of waiting ? [] : position.legal) {
    if (move.path.length > clicked.length && clicked.every((cell, i) => move.path[i] === cell))
      targets.set(nextCell(move), [...(targets.get(nextCell(move)) ?? []), move]);
  }
  for (const [cell, moves] of targets) drawMove(svg, cell, moves);
}

function message() {
  const { layout: { sides }, winner, ply } = position, person = $("side").selectedIndex;
  if (position.over) {
    const ending = winner === null ? "A draw" : held.ply !== null ? `${sides[winner]} wins` : winner === person ? "You win" : "You lose";
    const marking = position.dead ? " Click a chain to mark it dead or alive." : "";
    return `${ending}${position.margin ? ` by ${position.margin}` : ""}.${marking}`;
  }
  if (held.ply !== null) return `${ply ? `Move ${ply} of ${held.moves.length}: ${held.moves[ply - 1]}` : "The start"}. ${sides[position.toMove]} to move.`;
  return waiting ? "Thinking\u2026" : `${held.moves.at(-1) === "pass" ? "It passed. " : ""}Your move, as ${sides[person]}.`;
}

function showTally() {
  $("tally").replaceChildren();
  for (const [number, row] of (position.tally.length ? [["", ...position.layout.sides], ...position.tally] : []).entries()) {
    const line = $("tally").insertRow();
    for (const figure of row) line.appendChild(document.createElement(number ? "td" : "th")).textContent = figure;
  }
}

// A move that no clicks on the board can make gets a button.
function showOtherMoves() {
  const moves = waiting || held.ply !== null ? [] : position.legal.filter((move) => !move.path.length && move.name !== "pass");
  $("others").replaceChildren();
  for (const { name, value } of moves) {
    const button = $("others").appendChild(document.createElement("button"));
    button.textContent = value === null ? name : `${name} (${percent(value)})`;
    button.onclick = () => play(name);
  }
  $("diagram").textContent = (position.diagram ?? "").replace(/\x1b\[[0-9;]*m/g, "");
  $("diagram").hidden = !position.diagram;
  $("board").style.display = position.cells.length > 1 ? "" : "none";
}

function show() {
  const { name, names, result } = held.game, pass = position.legal.find((move) => move.name === "pass");
  showBoard();
  showOtherMoves();
  showTally();
  showStep(position.ply, held.moves.length);
  drawGraph($("graph"), held.graph, held.moves.length, position.ply);
  $("title").textContent = name;
  $("names").textContent = (names.some(Boolean) ? `${names[0] || "?"} against ${names[1] || "?"}` : `against ${setting.player}`) + (result && `, ${result}`);
  $("message").textContent = message();
  const lead = position.estimate?.lead;
  $("lead").textContent = lead === undefined ? "" : `${position.layout.sides[+(lead < 0)]} leads by about ${Math.abs(lead).toFixed(1)}.`;
  $("moves").textContent = held.moves.join(" ");
  $("pass").disabled = waiting || !pass;
  $("pass").textContent = pass && pass.value !== null ? `Pass (${percent(pass.value)})` : "Pass";
  $("undo").disabled = !position.canUndo;
  $("undo").hidden = held.ply !== null;
  $("pass").hidden = held.ply !== null || (!pass && !$("komi"));
  $("resume").hidden = held.ply === null;
  $("resume").disabled = position.over;
}
