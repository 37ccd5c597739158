// Each slider takes its page table back to when only some of the lazy pages had arrived.
for (const scrubber of document.querySelectorAll(".scrubber")) {
  const slider = scrubber.querySelector("input");
  const rows = [...scrubber.closest(".space").querySelectorAll("[data-arrival]")];
  const update = () => {
    const arrived = slider.valueAsNumber;
    rows.forEach((row) => row.classList.toggle("future", Number(row.dataset.arrival) > arrived));
    const latest = rows.find((row) => Number(row.dataset.arrival) === arrived);
    const cause = latest ? `, the latest by a ${latest.lastElementChild.textContent}` : "";
    scrubber.querySelector("output").textContent = `${arrived} of ${slider.max} arrived${cause}`;
  };
  slider.addEventListener("input", update);
  update();
  scrubber.hidden = false;
}
