// The Play button, the slider and the time. It returns the function that shows shared.now on them.
function makeClock(parent, { first, step, steps, seconds, day }, words, shared) {
  const bar = element("div", parent, { className: "clock" });
  const button = element("button", bar, { onclick: () => (timer ? stop() : play()) });
  const slider = element("input", bar, {
    type: "range", min: 0, max: steps, ariaLabel: words.time, oninput: () => go(slider.valueAsNumber),
  });
  const face = element("output", bar, { ariaLive: "off" });
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const reached = () => Math.round((shared.now - first) / step);
  let timer = null;
  return draw;

  function go(to) {
    shared.set({ now: first + step * to, begun: true });
  }

  function play() {
    timer = setInterval(() => {
      go(Math.min(reached() + 1, steps));
      if (reached() === steps) stop();
    }, (1000 * seconds) / Math.max(steps, 1));
    // A map may open in mid-shift, but its first showing starts at the beginning.
    go(shared.begun && reached() < steps ? reached() : 0);
  }

  function stop() {
    clearInterval(timer);
    timer = null;
    draw();
  }

  function draw() {
    const days = day ? Math.floor((shared.now - first) / day) : 0;
    const minutes = Math.round(shared.now - days * (day ?? 0));
    const date = day ? `${words.day} ${days + 1}, ` : "";
    face.textContent = slider.ariaValueText = `${date}${two(minutes / 60)}:${two(minutes % 60)}`;
    slider.value = reached();
    // Rewriting the word under a finger would lose the tap.
    const word = timer ? words.pause : words.play;
    if (button.textContent !== word) button.textContent = word;
  }
}
