const box = document.querySelector(".filter");
if (box) {
  const input = box.querySelector("input");
  const items = [...document.querySelectorAll("[data-name]")];
  const causes = [...document.querySelectorAll(".cause")];
  const apply = () => {
    const wanted = input.value.trim().toLowerCase();
    const linked = new Set();
    let shown = 0;
    for (const item of items) {
      item.hidden = !item.dataset.name.toLowerCase().includes(wanted);
      if (item.hidden) continue;
      shown++;
      for (const link of item.querySelectorAll("a")) linked.add(link.getAttribute("href"));
    }
    for (const cause of causes) {
      const named = cause.dataset.about.toLowerCase().includes(wanted);
      cause.hidden = !named && !linked.has("#" + cause.id);
    }
    const left = causes.filter((cause) => !cause.hidden).length;
    const counts = [causes.length && `${left} of ${causes.length} causes`, items.length && `${shown} of ${items.length} packages`];
    box.querySelector("output").textContent = wanted ? counts.filter(Boolean).join(", ") : "";
  };
  box.hidden = false;
  input.addEventListener("input", apply);
  addEventListener("hashchange", () => {
    if (target()?.hidden) {
      input.value = "";
      apply();
    }
  });
}
function target() {
  return document.getElementById(location.hash.slice(1));
}
function reveal() {
  for (let node = target(); node; node = node.parentElement) if (node.localName === "details") node.open = true;
  target()?.scrollIntoView();
}
addEventListener("hashchange", reveal);
reveal();
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
