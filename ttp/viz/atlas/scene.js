// Draws the data of a Scene (scene.py). Text only ever enters the page through textContent.
function drawScene(map, scene) {
  const element = (tag, parent, properties) => {
    const made = Object.assign(document.createElement(tag), properties);
    return parent ? parent.appendChild(made) : made;
  };
  const text = (words) => element("span", null, { textContent: words });
  let view = 0;
  let now = scene.clock ? scene.clock.first : 0;

  // The title, clock and legend stand outside the map, so that they hide none of it.
  document.getElementById("offline").remove();
  document.title = scene.title;
  const header = element("header");
  document.body.prepend(header);
  element("b", header, { textContent: scene.title });
  const summary = element("span", header, { className: "summary" });
  const footer = element("footer", document.body);
  if (scene.clock) addClock(scene.clock);
  const legend = element("div", footer, { className: "legend" });
  for (const [shape, colour, words] of scene.legend) {
    const entry = element("div", legend);
    element("i", entry, { className: shape }).style.color = colour;
    entry.append(text(words));
  }
  element("div", footer, { className: "note", textContent: scene.note });

  ["area", "name", "line", "dashes", "ring", "dot", "square"].forEach((pane, i) => {
    map.createPane(pane).style.zIndex = 410 + i;
  });
  const wide = window.innerWidth > 640;
  const control = L.control.layers(null, null, { collapsed: !wide, position: wide ? "topright" : "topleft" }).addTo(map);
  if (scene.views.length > 1) {
    scene.views.forEach(([name], i) => {
      const choice = L.layerGroup();
      if (i === 0) choice.addTo(map);
      control.addBaseLayer(choice.on("add", () => { view = i; draw(); }), text(name).innerHTML);
    });
  }
  const marks = scene.layers.flatMap(([name, members]) => {
    const group = L.layerGroup().addTo(map);
    control.addOverlay(group, text(name).innerHTML);
    return members.map((mark) => ({ ...mark, group, drawn: create(mark) }));
  });
  const tags = scene.names.map(([name, at, leeway]) => ({ name: text(name), at, leeway }));
  const names = L.layerGroup(tags.map(({ name, at }) => L.marker(at, {
    icon: L.divIcon({ className: "name", html: name, iconSize: [0, 0] }),
    pane: "name", interactive: false, keyboard: false,
  }))).addTo(map);
  control.addOverlay(names, text(scene.namesLayer).innerHTML);
  L.control.scale({ imperial: false }).addTo(map);
  map.on("zoomend overlayadd", thinNames);

  const points = marks.filter((mark) => mark.shape !== "area").flatMap((mark) => mark.at);
  const bounds = L.latLngBounds(scene.areas.flat(3).concat(points));
  fit();
  draw();
  // A frame in a notebook may have no size until it is shown.
  new ResizeObserver(fit).observe(document.body);

  function fit() {
    const room = wide ? control.getContainer().offsetWidth + 12 : 8;
    const { clientWidth, clientHeight } = map.getContainer();
    if (clientWidth <= room + 8 || clientHeight <= 16) return; // Leaflet's zoom would be NaN
    map.invalidateSize().fitBounds(bounds, {
      paddingTopLeft: [8, 8], paddingBottomRight: [room, 8], animate: false,
    });
    thinNames();
  }

  function create({ shape, at, size }) {
    const options = { pane: shape, className: shape };
    const makers = {
      area: () => L.polygon(scene.areas[at], { ...options, color: "#aaa", weight: 1, fillOpacity: 0.75 }),
      line: () => L.polyline(at, { ...options, weight: size }),
      dashes: () => L.polyline(at, { ...options, weight: size, dashArray: "4 5" }),
      ring: () => L.circleMarker(at[0], { ...options, radius: size / 2, weight: 2.5, fillOpacity: 0 }),
      dot: () => L.circleMarker(at[0], { ...options, radius: size / 2, color: "#fff", weight: 1, fillOpacity: 1 }),
      square: () => L.marker(at[0], {
        pane: shape, keyboard: false, icon: L.divIcon({ className: shape, iconSize: [size, size] }),
      }),
    };
    return makers[shape]().bindTooltip(text(""), { sticky: true });
  }

  function draw() {
    summary.textContent = scene.views[view]?.[1] ?? "";
    for (const mark of marks) {
      const state = mark.states.findLast(([from]) => from === null || from <= now);
      if (!state?.[1] || (mark.view ?? view) !== view) {
        mark.group.removeLayer(mark.drawn);
        continue;
      }
      if (mark.times) mark.drawn.setLatLng(position(mark));
      if (state !== mark.state) paint(mark, state);
      mark.group.addLayer(mark.drawn);
    }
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

  function position({ at, times }) {
    const next = times.findIndex((time) => time > now);
    if (next <= 0) return at.at(next);
    const share = (now - times[next - 1]) / (times[next] - times[next - 1]);
    return at[next - 1].map((from, axis) => from + share * (at[next][axis] - from));
  }

  // Names come busiest first. One with no room clear of marks and names waits for a closer zoom.
  function thinNames() {
    const { x: left, y: top } = map.getContainer().getBoundingClientRect();
    const taken = marks.filter((mark) => mark.shape !== "area").flatMap(({ at, size }) =>
      at.map((spot) => {
        const { x, y } = map.latLngToContainerPoint(spot);
        return new DOMRect(left + x - size / 2, top + y - size / 2, size, size);
      }));
    const touch = (a, b) =>
      a.left < b.right + 3 && b.left < a.right + 3 && a.top < b.bottom && b.top < a.bottom;
    for (const { name, at: [lat, lon], leeway } of tags) {
      const most = map.project([lat, lon]).y - map.project([lat + leeway, lon]).y;
      const fits = [0, 7, -7, 14, -14, 21, -21].filter((shift) => Math.abs(shift) <= most).some((shift) => {
        name.style.transform = `translate(-50%, calc(${shift}px - 50%))`;
        const box = name.getBoundingClientRect();
        return !taken.some((other) => touch(box, other)) && taken.push(box);
      });
      name.style.visibility = fits ? "visible" : "hidden";
    }
  }

  function addClock({ first, step, steps, seconds, words: [play, pause, time] }) {
    const bar = element("div", footer, { className: "clock" });
    const button = element("button", bar, { textContent: play });
    const slider = element("input", bar, { type: "range", min: 0, max: steps, value: 0, ariaLabel: time });
    const face = element("output", bar);
    const two = (number) => String(Math.floor(number)).padStart(2, "0");
    let timer = null;
    const show = () => {
      now = first + step * slider.valueAsNumber;
      face.textContent = `${two(Math.round(now) / 60)}:${two(Math.round(now) % 60)}`;
    };
    const stop = () => {
      clearInterval(timer);
      timer = null;
      button.textContent = play;
    };
    slider.oninput = () => { show(); draw(); };
    button.onclick = () => {
      if (timer) return stop();
      if (slider.valueAsNumber === steps) slider.value = 0;
      slider.oninput();
      button.textContent = pause;
      timer = setInterval(() => {
        slider.stepUp();
        slider.oninput();
        if (slider.valueAsNumber === steps) stop();
      }, (1000 * seconds) / Math.max(steps, 1));
    };
    show();
  }
}
