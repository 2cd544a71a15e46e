// One map of a scene, with the buttons that choose its view above it and its Gantt chart below.
function makePane(parent, scene, shared, number, givenMap) {
  const { words } = scene;
  const box = element("section", parent);
  let view = Math.min(number, Math.max(scene.views.length - 1, 0));
  addViewButtons();
  const summary = element("div", box, { className: "summary" });
  const frame = box.appendChild(givenMap ? givenMap.getContainer() : element("div"));
  const map = givenMap ?? L.map(frame, { zoomSnap: 0.1, zoomControl: false });
  const chartBox = element("div", box, { className: "gantt" });
  let chart = null;
  let fitted = null;

  frame.style.background = scene.ground;
  map.attributionControl.setPrefix(false);
  // The built-up area lies under any tiles, and the roads lie over the zones' colours.
  map.createPane("ground").style.zIndex = 150;
  const [area, line, dashes, ...points] = scene.order;
  [area, "overlayPane", "city", line, dashes, "name", ...points].forEach((pane, i) => {
    (map.getPane(pane) ?? map.createPane(pane)).style.zIndex = 410 + i;
  });
  map.getPane("city").style.pointerEvents = "none";
  L.control.scale({ imperial: false }).addTo(map);

  const roads = addCity();
  const tiles = L.tileLayer(scene.tiles, { attribution: "© OpenStreetMap contributors" });
  const waters = makeNames(scene.waters, "name water");
  const names = makeNames(scene.names, "name");
  const zoneNames = makeNames(scene.zoneNames, "name zone");
  const marks = scene.marks.map((mark) => ({ ...mark }));
  map.on("zoomend", thinNames).on("click", () => shared.pick(null));
  return { map, drawText, fit, draw, watchSize };

  function addViewButtons() {
    if (!scene.views.some(({ name }) => name)) return;
    const bar = element("nav", box);
    scene.views.forEach(({ name }, i) => {
      const button = element("label", bar);
      element("input", button, {
        type: "radio", name: `view-${number}`, checked: i === view,
        onchange: () => { view = i; draw(); },
      });
      button.append(text(name));
    });
  }

  // On a canvas, because the roads are thousands of lines.
  function addCity() {
    const [fillColor, rings] = scene.builtUp;
    L.polygon(unpack(rings), {
      renderer: L.canvas({ pane: "ground" }), interactive: false, stroke: false, fillColor, fillOpacity: 1,
    }).addTo(map);
    const renderer = L.canvas({ pane: "city" });
    const group = L.layerGroup();
    for (const [kind, color, opacity, weight, lines] of scene.lines) {
      const dashArray = kind === "border" ? "4 2" : null;
      L.polyline(unpack(lines), { renderer, interactive: false, color, opacity, weight, dashArray })
        .addTo(kind === "border" ? map : group);
    }
    return group;
  }

  function makeNames(places, className) {
    return L.layerGroup(places.map(([name, at]) => L.marker(at, {
      icon: L.divIcon({ className, html: text(name), iconSize: [0, 0] }),
      pane: "name", interactive: false, keyboard: false,
    })));
  }

  // A frame in a notebook may have no size until it is shown.
  function watchSize() {
    new ResizeObserver(fit).observe(frame);
  }

  function fit() {
    const size = `${frame.clientWidth} by ${frame.clientHeight}`;
    if (size === fitted) return;
    fitted = size;
    map.invalidateSize({ animate: false });
    // In a tiny frame, the zoom that fits would be NaN.
    if (Math.min(frame.clientWidth, frame.clientHeight) <= 24) {
      map.setView(L.latLngBounds(scene.bounds).getCenter(), 10, { animate: false });
    } else {
      map.fitBounds(scene.bounds, { padding: [8, 8], animate: false });
    }
    thinNames();
  }

  // Shows or hides a layer, and says whether that changed anything.
  function show(layer, wanted) {
    if (map.hasLayer(layer) === wanted) return false;
    if (wanted) map.addLayer(layer);
    else map.removeLayer(layer);
    return true;
  }

  function draw() {
    const on = (layer) => !shared.hidden.has(layer);
    drawText();
    show(tiles, on(words.tiles));
    show(roads, !on(words.tiles));
    frame.classList.toggle("over-tiles", on(words.tiles));
    const changes = [
      show(waters, on(words.names)), show(names, on(words.names)), show(zoneNames, on(words.zoneNames)),
    ];
    for (const mark of marks) drawMark(mark, on(mark.layer) && (mark.view ?? view) === view);
    if (changes.includes(true)) thinNames();
  }

  // What stands above and below the map, and so decides its size.
  function drawText() {
    summary.textContent = scene.views[view]?.summary ?? "";
    const wanted = scene.views[view]?.chart;
    if (wanted && chart?.data !== wanted) chart = makeGantt(chartBox, wanted, shared);
    chart?.draw(scene.clock ? shared.now : null);
  }

  function drawMark(mark, wanted) {
    const lit = mark.who === shared.picked;
    let state = mark.states.findLast(([from]) => from === null || from <= shared.now);
    if (lit) state ??= mark.states[0]; // a picked route shows whole, with what is still to come
    if (!wanted || !state?.[1]) return mark.drawn && show(mark.drawn, false);
    mark.drawn ??= create(mark);
    if (mark.legs.length) mark.drawn.setLatLng(position(mark));
    if (state !== mark.state) paint(mark, state);
    show(mark.drawn, true);
    const { classList } = mark.drawn.getElement();
    classList.toggle("lit", lit);
    classList.toggle("dim", shared.picked !== null && !lit && mark.shape !== "area");
    classList.toggle("over", mark.over <= shared.now);
  }

  function create({ shape, at, size, who }) {
    const options = { pane: shape, className: shape, bubblingMouseEvents: who === undefined };
    const makers = {
      area: () => L.polygon(scene.shapes[at], { ...options, color: scene.zoneEdge, weight: 0.7, fillOpacity: 1 }),
      line: () => L.polyline(scene.shapes[at], { ...options, weight: size }),
      dashes: () => L.polyline(scene.shapes[at], { ...options, weight: size, dashArray: "2 5" }),
      ring: () => L.circleMarker(at, { ...options, radius: size / 2, weight: 2.5, fillOpacity: 0 }),
      dot: () => L.circleMarker(at, { ...options, radius: size / 2, color: "#fff", weight: 1, fillOpacity: 1 }),
      square: () => L.marker(at, { pane: shape, keyboard: false }),
    };
    const made = makers[shape]().bindTooltip(text(""), { sticky: true });
    made.on("tooltipopen mousemove", () => keepInFrame(made.getTooltip()));
    return who === undefined ? made : made.on("click", () => shared.pick(who));
  }

  // On a phone, a tooltip beside the finger would run off the screen.
  function keepInFrame(tooltip) {
    const tip = tooltip.getElement();
    if (!tip) return;
    tip.style.translate = "";
    const inner = tip.getBoundingClientRect();
    const outer = frame.getBoundingClientRect();
    const push = (low, high) => Math.max(outer[low] - inner[low], Math.min(0, outer[high] - inner[high]));
    tip.style.translate = `${push("left", "right")}px ${push("top", "bottom")}px`;
  }

  function paint(mark, state) {
    const [, colour, tip] = (mark.state = state);
    const { shape, drawn, size } = mark;
    drawn.setTooltipContent(text(tip));
    if (shape === "square") {
      const fill = element("div");
      fill.style.cssText = `height: 100%; background: ${colour}`;
      drawn.setIcon(L.divIcon({ className: shape, iconSize: [size, size], html: fill }));
    } else {
      drawn.setStyle(shape === "area" || shape === "dot" ? { fillColor: colour } : { color: colour });
    }
  }

  // Along the last leg to have begun, at an even speed.
  function position({ at, legs }) {
    const leg = legs.findLast(([depart]) => depart <= shared.now);
    if (!leg) return at;
    const [depart, arrive, shape] = leg;
    const [line] = scene.shapes[shape];
    if (shared.now >= arrive) return line.at(-1);
    const lengths = line.slice(1).map((point, i) => map.distance(line[i], point));
    let ahead = (lengths.reduce((a, b) => a + b) * (shared.now - depart)) / (arrive - depart);
    for (const [i, length] of lengths.entries()) {
      if (ahead < length) return line[i].map((from, axis) => from + (ahead / length) * (line[i + 1][axis] - from));
      ahead -= length;
    }
    return line.at(-1);
  }

  // Names come in order of precedence. One with no room waits for a closer zoom.
  function thinNames() {
    const taken = [];
    const touch = (a, b) =>
      a.left < b.right + 3 && b.left < a.right + 3 && a.top < b.bottom && b.top < a.bottom;
    frame.classList.toggle("far", Math.min(frame.clientWidth, frame.clientHeight) < 480);
    const tags = [zoneNames, names, waters].filter((group) => map.hasLayer(group))
      .flatMap((group) => group.getLayers().map((marker) => marker.options.icon.options.html));
    const boxes = tags.map((tag) => {
      tag.style.translate = "";
      return tag.getBoundingClientRect();
    });
    tags.forEach((tag, i) => {
      const { x, y, width, height } = boxes[i];
      const shift = [0, 7, -7].find((down) => {
        const place = new DOMRect(x, y + down, width, height);
        return !taken.some((other) => touch(place, other)) && taken.push(place);
      });
      tag.style.translate = `0 ${shift ?? 0}px`;
      tag.style.visibility = shift === undefined ? "hidden" : "visible";
    });
  }
}
