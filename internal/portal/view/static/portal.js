// Every page works without this script. It adds busy states, live updates and copy buttons,
// and keeps what was typed when the language is switched.
"use strict";

const SLOW_AFTER_MS = 2500;
const POLL_EVERY_MS = 3000;
const COPIED_FOR_MS = 2000;

// Only a courtesy: it is the Idempotency-Key that makes a second submission harmless.
function showWorkOnSubmit(event) {
  const form = event.target;
  if (form.matches("[data-download]")) return; // the page stays, so the button must stay usable
  if (form.ariaBusy) return event.preventDefault();
  form.ariaBusy = "true";
  event.submitter?.classList.add("working");
  const slow = document.getElementById("slow");
  setTimeout(() => (slow.textContent = slow.dataset.text), SLOW_AFTER_MS);
}

async function copyOnClick(event) {
  const button = event.target.closest("[data-copy]");
  if (!button) return;
  const value = document.getElementById(button.dataset.copy);
  getSelection().selectAllChildren(value); // ready to copy by hand, should the browser refuse
  try {
    await navigator.clipboard.writeText(value.textContent);
  } catch {
    if (!document.execCommand("copy")) return;
  }
  document.getElementById("announcer").textContent = button.dataset.done;
  const label = button.firstChild;
  button.dataset.label ??= label.textContent;
  label.textContent = button.dataset.done;
  setTimeout(() => (label.textContent = button.dataset.label), COPIED_FOR_MS);
}

const controlsOf = (page) => [...page.querySelectorAll("form:is(.fields, .inline) :is(input, select, textarea)[name]")];
const isTick = (control) => control.type === "radio" || control.type === "checkbox";
// A hidden value is the server's, unless it records what was shown, or was typed at an earlier step and so is blank in the twin.
const isHandedOver = (control) => control.type !== "hidden" || control.name.startsWith("shown.") || control.value === "";

// A page with a form is swapped in place for its twin in the other language, so that what was typed,
// passwords too, is handed over in memory and stored nowhere.
async function switchLanguageOnClick(event) {
  const link = event.target.closest("a[hreflang]");
  if (!link || event.metaKey || event.ctrlKey || controlsOf(document).length === 0) return;
  event.preventDefault();
  const step = document.querySelector('[name="step"]')?.value ?? "";
  const response = await fetch(link.href, { headers: { "Form-Step": step } });
  if (response.redirected || !response.ok) return location.assign(link.href);
  const twin = new DOMParser().parseFromString(await response.text(), "text/html");
  const typed = controlsOf(document);
  document.body.replaceWith(twin.body);
  for (const control of controlsOf(document)) {
    const namesakes = typed.filter((old) => old.name === control.name);
    if (namesakes.length === 0) continue;
    if (isTick(control)) control.checked = namesakes.some((old) => old.checked && old.value === control.value);
    else if (isHandedOver(control)) control.value = namesakes[0].value;
  }
  document.title = twin.title;
  document.documentElement.lang = twin.documentElement.lang;
  history.replaceState(null, "", link.href);
  document.querySelector("a[hreflang]").focus();
}

// follow keeps #live up to date by drawing it again from the server: at each event of its stream,
// or on a timer while there is no stream that works.
function follow(live) {
  let stream = null;
  let streaming = false;
  let drawing = false;
  let stale = false;
  let drawn = live.outerHTML;

  const wanted = () => live.hasAttribute("data-open") && !document.hidden;

  function draw(html) {
    const next = new DOMParser().parseFromString(html, "text/html").getElementById("live");
    if (next.outerHTML === drawn) return;
    drawn = next.outerHTML;
    const focused = live.querySelector("[id]:focus");
    document.getElementById("live").replaceWith(next);
    live = next;
    if (focused) document.getElementById(focused.id)?.focus({ preventScroll: true });
    document.getElementById("announcer").textContent = live.querySelector("[data-news]").textContent;
    document.querySelector(".notice")?.remove();
    if (!wanted()) connect();
  }

  async function redraw() {
    stale = true;
    if (drawing) return;
    drawing = true;
    try {
      while (stale) {
        stale = false;
        const response = await fetch(location.href, { redirect: "manual" });
        if (response.type === "opaqueredirect") return location.reload(); // it has ended, or the session has
        if (!response.ok) throw new Error(`status ${response.status}`);
        const html = await response.text();
        // A link that is replaced between the press and the release of the mouse button gets no click.
        while (document.querySelector("#live:active")) await new Promise(requestAnimationFrame);
        draw(html);
      }
    } catch {
      stale = true;
    } finally {
      drawing = false;
      document.body.classList.toggle("offline", stale);
    }
  }

  // A hidden tab gives its stream up, since a browser allows a site few connections.
  function connect() {
    stream?.close();
    stream = null;
    streaming = false;
    if (!wanted() || !live.dataset.events) return;
    let delivers = false; // not so behind a proxy that buffers
    stream = new EventSource(live.dataset.events);
    stream.onopen = () => (streaming = delivers);
    stream.onerror = () => (streaming = false);
    stream.onmessage = ({ data }) => {
      streaming = delivers = true;
      // Compared as text, since a Date would miss a second change in the same millisecond.
      if (JSON.parse(data).lastUpdatedAt !== live.dataset.updated) redraw();
    };
  }

  setInterval(() => {
    if (wanted() && (stale || !streaming) && !drawing) redraw();
  }, POLL_EVERY_MS);
  document.addEventListener("visibilitychange", () => {
    connect();
    if (wanted()) redraw();
  });
  connect();
}

document.documentElement.classList.add("scripted");
document.addEventListener("submit", showWorkOnSubmit);
document.addEventListener("click", copyOnClick);
document.addEventListener("click", switchLanguageOnClick);
// A page restored by Back would show an old cart and a busy button.
addEventListener("pageshow", (event) => event.persisted && location.reload());
(document.querySelector("[aria-invalid]") ?? document.getElementById("refusal"))?.focus();
if (document.querySelector("#live[data-open]")) follow(document.getElementById("live"));
