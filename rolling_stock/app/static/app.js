// Every page works without this. It adds dropping, keeps answers over a refresh, and moves on from a finished job.
"use strict";

const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

const drop = document.getElementById("drop");
if (drop) {
  const input = document.getElementById("files");
  let sent = false;
  addEventListener("pageshow", () => { sent = false; });
  drop.addEventListener("submit", (event) => {
    const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
    const tooLarge = bytes > drop.dataset.limit * 2 ** 20;
    document.getElementById("too-large").hidden = !tooLarge;
    if (tooLarge || sent) event.preventDefault();
    else sent = true;
  });
  const send = () => {
    sent = false;
    if (input.files.length) drop.requestSubmit();
  };
  input.addEventListener("change", send);
  addEventListener("dragover", () => drop.classList.add("over"));
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("drop", (event) => {
    drop.classList.remove("over");
    input.files = event.dataTransfer.files;
    send();
  });
}
for (const form of document.querySelectorAll("form.picks")) {
  form.addEventListener("change", () => form.requestSubmit());
  addEventListener("drop", (event) => {
    form.elements.files.files = event.dataTransfer.files;
    if (form.elements.files.files.length) form.requestSubmit();
  });
}

const answers = document.getElementById("answers");
if (answers?.elements.version) {
  const key = `answers ${answers.elements.version.value}`;
  const controls = [...answers.querySelectorAll("select, input:not([type=hidden])")];
  const state = (control) => (["radio", "checkbox"].includes(control.type) ? "checked" : "value");
  JSON.parse(sessionStorage.getItem(key) ?? "[]").forEach((kept, at) => { controls[at][state(controls[at])] = kept; });
  answers.addEventListener("input", () => {
    sessionStorage.setItem(key, JSON.stringify(controls.map((control) => control[state(control)])));
  });
}

// Otherwise the browser would leave the app to open a dropped file.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());

async function follow(job) {
  try {
    for (;;) {
      // The server holds each answer back a little, so this does not spin.
      const state = await (await fetch(job.dataset.state)).json();
      if (state.done) return location.reload();
      const step = document.getElementById("step");
      if (step.textContent !== state.step) step.textContent = state.step;
    }
  } catch {
    document.getElementById("lost").hidden = false;
  }
}
const job = document.getElementById("job");
if (job) follow(job);
