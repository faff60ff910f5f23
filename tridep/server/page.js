"use strict";

const PAUSE_MS = 250; // in typing, after which the trees are drawn
const form = document.querySelector("form");
const note = document.querySelector("output");
let timer;
let latest = 0;

function figure({ text, svg }) {
  const [frame, caption, picture] = ["figure", "figcaption", "div"].map((tag) =>
    document.createElement(tag),
  );
  caption.dir = "auto";
  caption.textContent = text;
  picture.innerHTML = svg; // the server has escaped the words in it
  frame.append(caption, picture);
  return frame;
}

async function ask() {
  const body = new URLSearchParams(new FormData(form));
  const response = await fetch("draw", { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function draw() {
  clearTimeout(timer);
  const turn = ++latest;
  const { trees, more, error } = await ask().catch((error) => ({ trees: [], error }));
  if (turn !== latest) return; // an answer may overtake an earlier one
  document.querySelector("main").replaceChildren(...trees.map(figure));
  note.textContent = error?.message ?? (more ? `The first ${trees.length} sentences.` : "");
}

form.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(draw, PAUSE_MS);
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  draw();
});
fetch("models")
  .then((response) => response.json())
  .then(({ models, default_model }) => {
    form.elements.model.append(...Object.keys(models).map((name) => new Option(name)));
    form.elements.model.value = default_model;
  });
