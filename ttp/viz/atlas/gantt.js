// The Gantt chart beside a map, from the pieces that schedule.py lays out. A click picks a row.
function makeGantt(box, data, shared) {
  const { first, last } = data;
  const percent = (minute) => (100 * (minute - first)) / (last - first);
  const classOf = (kind) => `${kind.replace(" ", "-")} ${data.markers.includes(kind) ? "moment" : ""}`;
  box.replaceChildren();
  const list = element("div", box, { className: "rows" });
  const rows = data.rows.map(([name, colour, pieces], who) => {
    const row = element("button", list, { className: "row", disabled: !colour, onclick: () => shared.pick(who) });
    element("span", row, { className: "who", textContent: name, title: name }).style.borderColor = colour ?? "#fff";
    const track = element("span", row, { className: "track" });
    for (const [kind, since, until, top, bottom, tip] of pieces) {
      const piece = element("i", track, { className: classOf(kind), title: tip });
      Object.assign(piece.style, {
        left: `${percent(since)}%`, width: `${percent(until) - percent(since)}%`,
        top: `${100 * (top + 0.5)}%`, height: `${100 * (bottom - top)}%`, color: data.colours[kind],
      });
    }
    return { row, hand: element("i", track, { className: "hand" }) };
  });
  const axis = element("div", box, { className: "axis" });
  for (const [minute, name] of data.ticks) {
    element("span", axis, { textContent: name }).style.left = `${percent(minute)}%`;
  }
  const legend = element("div", box, { className: "key" });
  for (const [kind, name] of data.legend) {
    const entry = element("span", legend);
    element("i", entry, { className: classOf(kind) }).style.color = data.colours[kind];
    entry.append(text(name));
  }

  let picked = null;
  function draw(now) {
    rows.forEach(({ row, hand }, who) => {
      row.classList.toggle("lit", who === shared.picked);
      row.classList.toggle("dim", shared.picked !== null && who !== shared.picked);
      row.ariaPressed = who === shared.picked;
      hand.hidden = now === null || now > last;
      hand.style.left = `${percent(now)}%`;
    });
    if (shared.picked !== picked && rows[shared.picked]) {
      list.scrollTop = rows[shared.picked].row.offsetTop - list.clientHeight / 2;
    }
    picked = shared.picked;
  }
  return { data, draw };
}
