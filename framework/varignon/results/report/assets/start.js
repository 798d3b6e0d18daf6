// Starts the page, and changes the plan that it shows.
async function unpack(id) {
  const text = document.getElementById(id)?.textContent;
  if (!text) return null;
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// A plan is chosen from the list, or by its row in the sweep's table or its point on the curve.
function offerPlans(choice, plans, map) {
  const [box, links] = [document.getElementById("plan"), document.querySelectorAll("[data-plan]")];
  const mark = () => {
    for (const link of links) link.ariaCurrent = Number(link.dataset.plan) === choice.selectedIndex ? "true" : null;
  };
  choice.onchange = () => {
    const frame = box.querySelector(".frame"); // The live map is kept, and with it the camera.
    box.innerHTML = plans[choice.selectedIndex];
    box.querySelector(".frame")?.replaceWith(frame);
    map?.show(choice.selectedIndex);
    mark();
  };
  for (const link of links) {
    link.onclick = () => {
      if (!getSelection().isCollapsed) return; // The reader is copying a figure.
      choice.selectedIndex = Number(link.dataset.plan);
      choice.onchange();
      document.getElementById("shown").scrollIntoView();
    };
  }
  choice.disabled = false;
  mark();
}

async function start() {
  document.addEventListener("click", ({ target }) => target.closest("th") && sortBy(target.closest("th")));
  addEventListener("beforeprint", layOutTables);
  const [data, plans] = await Promise.all(["map-data", "plan-data"].map(unpack));
  const choice = document.getElementById("view");
  const map = data && new MapView(document.getElementById("map"), data, choice?.selectedIndex ?? 0);
  if (map) addEventListener("beforeprint", () => map.paintForPaper());
  if (plans) offerPlans(choice, plans, map);
}

start();
