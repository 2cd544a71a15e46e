// Draws the data of a Scene (page.py): the page around the maps, the clock and the layers.
// Text only ever enters the page through textContent.
function element(tag, parent, properties) {
  const made = Object.assign(document.createElement(tag), properties);
  return parent ? parent.appendChild(made) : made;
}

function text(words) {
  return element("span", null, { textContent: words });
}

// The lines that page.py packed, as lists of latitude and longitude.
function unpack(lines) {
  let north = 0;
  let east = 0;
  return lines.map((steps) => {
    const line = [];
    for (let i = 0; i < steps.length; i += 2) {
      north += steps[i];
      east += steps[i + 1];
      line.push([north / 1e4, east / 1e4]);
    }
    return line;
  });
}

function drawScene(firstMap, scene) {
  const { words, clock } = scene;
  scene.shapes = scene.shapes.map(unpack);
  // Leaflet would fetch the picture of its pin, which its style sheet holds here.
  L.Marker.prototype.options.icon = L.divIcon({
    className: "leaflet-default-icon-path", iconSize: [25, 41], iconAnchor: [12, 41], popupAnchor: [1, -34],
  });
  // folium's polygons lie under the roads and names, and its lines and circles over them.
  L.Path.addInitHook(function () {
    if (this.options.pane === "overlayPane" && !(this instanceof L.Polygon)) this.options.pane = "ring";
  });

  // What all panes share: the time, the technician who is picked, and the layers that are off.
  const shared = {
    now: clock ? clock.now : 0,
    picked: null,
    hidden: new Set([words.zoneNames, words.tiles]),
    pick(who) {
      shared.picked = who === shared.picked ? null : who;
      draw();
    },
  };

  document.title = scene.title;
  element("b", element("header", document.body), { textContent: scene.title });
  const main = element("main", document.body, { className: `panes-${scene.panes}` });
  const footer = element("footer", document.body);
  addHatching();
  if (clock) addClock();
  addLegend();

  const panes = Array.from({ length: scene.panes }, (_, i) =>
    makePane(main, scene, shared, i, i === 0 ? firstMap : null));
  // Each map gets its size and zoom first, so that the city is projected only once.
  panes.forEach((pane) => pane.drawText());
  panes.forEach((pane) => pane.fit());
  addLayerControl();
  moveTogether();
  draw();
  panes.forEach((pane) => pane.watchSize());

  function draw() {
    panes.forEach((pane) => pane.draw());
  }

  function moveTogether() {
    let following = false;
    for (const { map } of panes) {
      map.on("move", () => {
        if (following) return;
        following = true;
        for (const other of panes.filter((pane) => pane.map !== map)) {
          other.map.setView(map.getCenter(), map.getZoom(), { animate: false });
        }
        following = false;
      });
    }
  }

  function addLayerControl() {
    const names = new Set(scene.marks.map((mark) => mark.layer)).add(words.names);
    if (scene.zoneNames.length) names.add(words.zoneNames);
    const toggles = [...names.add(words.tiles)].map((name) => {
      const toggle = L.layerGroup();
      if (!shared.hidden.has(name)) toggle.addTo(firstMap);
      toggle.on("add", () => { shared.hidden.delete(name); draw(); });
      toggle.on("remove", () => { shared.hidden.add(name); draw(); });
      return [toggle, text(name).innerHTML];
    });
    // A LayerControl of folium's takes the place of ours, so that there is one menu.
    let menu = null;
    L.control.layers = (...given) => {
      menu?.remove();
      menu = new L.Control.Layers(...given);
      for (const toggle of toggles) menu.addOverlay(...toggle);
      return menu;
    };
    L.control.layers().addTo(firstMap);
  }

  function addHatching() {
    element("div", document.body, { className: "patterns" }).innerHTML = `<svg><pattern
      id="hatched" width="5" height="5" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
      <rect width="5" height="5" fill="#ece9e2"/><rect width="1.2" height="5" fill="#a09a8e"/>
      </pattern></svg>`;
  }

  function addLegend() {
    const legend = element("div", footer, { className: "legend" });
    if (scene.ramp) {
      const ramp = element("div", legend, { className: "ramp" });
      element("b", ramp, { textContent: scene.ramp.title });
      element("p", ramp).style.background = `linear-gradient(to right, ${scene.ramp.colours})`;
      element("div", ramp).append(...scene.ramp.ticks.map(text));
    }
    for (const [shape, colour, meaning] of scene.legend) {
      const entry = element("div", legend);
      const sample = element("i", entry, { className: shape });
      if (colour.startsWith("url")) sample.classList.add("hatched");
      else sample.style.color = colour;
      entry.append(text(meaning));
    }
    const note = element("div", footer, { className: "note", textContent: scene.note });
    for (const [name, href] of scene.credit) {
      note.append(" ", element("a", null, { textContent: name, href, target: "_blank" }));
    }
  }

  function addClock() {
    const { first, step, steps, seconds, day } = clock;
    const bar = element("div", footer, { className: "clock" });
    const button = element("button", bar, { textContent: words.play });
    const slider = element("input", bar, {
      type: "range", min: 0, max: steps, value: (clock.now - first) / step, ariaLabel: words.time,
    });
    const face = element("output", bar);
    const two = (number) => String(Math.floor(number)).padStart(2, "0");
    let timer = null;
    let touched = false;
    const show = () => {
      shared.now = first + step * slider.valueAsNumber;
      const days = day ? Math.floor((shared.now - first) / day) : 0;
      const minutes = Math.round(shared.now - days * (day ?? 0));
      const date = day ? `${words.day} ${days + 1}, ` : "";
      face.textContent = `${date}${two(minutes / 60)}:${two(minutes % 60)}`;
    };
    const stop = () => {
      clearInterval(timer);
      timer = null;
      button.textContent = words.play;
    };
    slider.oninput = () => {
      touched = true;
      show();
      draw();
    };
    button.onclick = () => {
      if (timer) return stop();
      // A map may open in mid-shift, but its first showing starts at the beginning.
      if (!touched || slider.valueAsNumber === steps) slider.value = 0;
      slider.oninput();
      button.textContent = words.pause;
      timer = setInterval(() => {
        slider.stepUp();
        slider.oninput();
        if (slider.valueAsNumber === steps) stop();
      }, (1000 * seconds) / Math.max(steps, 1));
    };
    show();
  }
}
