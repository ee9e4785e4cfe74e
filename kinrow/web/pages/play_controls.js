// Handles the buttons and other controls of the playing page.
function showTerms({ komi, handicap }) {
  if ($("komi")) [$("komi").value, $("handicap").value] = [komi, handicap];
}

// A loaded game stays paused at its end. One that is being played carries on there.
function goTo(ply) {
  const isLast = ply === held.moves.length;
  ask("show", { ply: isLast && !held.loaded ? null : ply, dead: isLast ? held.dead : null });
}

function newGame() {
  if ($("komi") && !$("komi").reportValidity()) return;
  const terms = $("komi") ? { komi: $("komi").valueAsNumber, handicap: +$("handicap").value } : {};
  ask("new", { ...terms, seed: Math.floor(Math.random() * 2 ** 50), ply: null, dead: null });
}

async function save() {
  try {
    const { text, fileName } = await post("save");
    const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: fileName }).click();
  } catch (error) {
    $("note").textContent = error.message;
  }
}

async function load() {
  const [file] = $("file").files;
  if (file?.size > setting.maxUpload) {
    $("note").textContent = `'${file.name}' was not loaded: it is larger than the limit of ${setting.maxUpload / 1024} kB`;
  } else if (file) {
    document.body.dataset.state = "waiting";
    const bytes = new Uint8Array(await file.arrayBuffer());
    const encoded = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
    ask("load", { file: encoded, file_name: file.name, ply: null, dead: null });
  }
  $("file").value = "";
}

$("board").onclick = () => { if (clicked.length) { clicked = []; show(); } };
$("pass").onclick = () => play("pass");
$("undo").onclick = () => ask("undo", { dead: null });
$("resume").onclick = () => { $("side").selectedIndex = position.toMove; ask("cut", { dead: null }); };
$("again").onclick = newGame;
$("save").onclick = save;
$("load").onclick = () => $("file").click();
$("file").onchange = load;
for (const id of ["side", "strength", "values", "territory"]) $(id).onchange = () => ask("show");
if ($("komi")) $("handicap").onchange = () => { $("komi").value = +$("handicap").value ? 0.5 : setting.komi; };

$("side").selectedIndex = setting.person;
restore();
ask("show").then((answered) => {
  if (answered || position || held === FIRST) return;
  held = FIRST; // what was stored does not suit this server
  ask("show");
});
