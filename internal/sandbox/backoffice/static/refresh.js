// Keeps the page current, except while somebody is filling in or pressing something.
const main = document.querySelector("main");
let shown = main.innerHTML;
let edited = false;
main.addEventListener("input", () => (edited = true));
const busy = () => edited || main.querySelector("input:focus, select:focus, :active, details[open]");

async function refresh() {
  if (document.hidden || busy()) return;
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  const latest = page.querySelector("main")?.innerHTML;
  if (latest && latest !== shown && !busy()) main.innerHTML = shown = latest;
}

// While the sandbox restarts, the page stays as it is.
setInterval(() => refresh().catch(() => {}), 1500);
