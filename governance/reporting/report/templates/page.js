
"use strict";
(() => {
  const BLUE = "#17539b", RUST = "#c2410c", QUIET = "#5b6875", GRID = "#e9edf1";
  const FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif";
  const PRINT_WIDTH = 660; // Fits A4 and Letter inside the page's margins.
  const ROWS_AT_FIRST = 200;
  const MARKS = {
    rebalance: { colour: "#12806a", dash: [4, 3] },
    restatement: { colour: RUST, dash: [] },
    discretion: { colour: RUST, dash: [2, 2] },
    launch: { colour: QUIET, dash: [1, 3] },
  };
  const PALETTE = [
    "#2b5c95", "#8fb4dc", "#2f8a78", "#9ed0c2", "#cf7a3a", "#f0c49b", "#7b5aa0", "#c6b3dc",
    "#66717d", "#bcc5ce", "#a8922c", "#e3d68c", "#b04d68", "#e6aebd",
  ];
  const LOOKS = {
    level: () => ({ stroke: BLUE, width: 1.5 }),
    earlier: () => ({ stroke: RUST, width: 1.5, dash: [5, 3] }),
    difference: () => ({ stroke: RUST, width: 1.25, fill: "rgba(194, 65, 12, 0.12)" }),
    weight: (number) => ({
      stroke: "#fff",
      fill: PALETTE[number % PALETTE.length],
      width: 1,
      paths: uPlot.paths.stepped({ align: 1 }),
      points: { show: false },
    }),
  };
  const DAY = 86400;
  // For ticks at least this many seconds apart: the label, and what is added at a new year or day.
  const TICKS = [
    [365 * DAY, "{YYYY}", null, null, null, null, null, null, 1],
    [28 * DAY, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
    [DAY, "{D} {MMM}", "\n{YYYY}", null, null, null, null, null, 1],
    [1, "{HH}:{mm}", "\n{D} {MMM} {YYYY}", null, "\n{D} {MMM}", null, null, null, 1],
  ];

  function drawMarks(plot, marks) {
    const { ctx, bbox } = plot, ratio = uPlot.pxRatio;
    const taken = [-Infinity, -Infinity]; // Where the last label ends, in each of two rows.
    ctx.save();
    ctx.font = `600 ${11 * ratio}px ${FONT}`;
    ctx.textAlign = "center";
    ctx.textBaseline = "bottom";
    ctx.lineWidth = ratio;
    for (const mark of marks) {
      const x = Math.round(plot.valToPos(mark.at, "x", true));
      if (x < bbox.left - 1 || x > bbox.left + bbox.width + 1) continue;
      ctx.strokeStyle = ctx.fillStyle = MARKS[mark.kind].colour;
      ctx.setLineDash(MARKS[mark.kind].dash.map((length) => length * ratio));
      ctx.beginPath();
      ctx.moveTo(x + 0.5, bbox.top);
      ctx.lineTo(x + 0.5, bbox.top + bbox.height);
      ctx.stroke();
      const half = ctx.measureText(mark.label).width / 2 + 3 * ratio;
      const row = taken.findIndex((end) => end < x - half);
      if (mark.label && row >= 0) {
        ctx.fillText(mark.label, x, bbox.top - (2 + 13 * row) * ratio);
        taken[row] = x + half;
      }
    }
    ctx.restore();
  }

  function axisWidth(plot, labels) {
    const longest = Math.max(0, ...(labels || []).map((label) => String(label).length));
    return Math.max(58, 16 + 7 * longest);
  }

  function draw(box) {
    const chart = JSON.parse(box.firstElementChild.textContent);
    const times = [chart.start];
    for (const minutes of chart.steps) times.push(times[times.length - 1] + 60 * minutes);
    const digits = chart.lines.map((line) => line.values.split(","));
    const local = (time) => uPlot.tzDate(new Date(time * 1000), chart.zone);
    const stamp = uPlot.fmtDate(chart.dated ? "{YYYY}-{MM}-{DD}" : "{YYYY}-{MM}-{DD} {HH}:{mm}");
    const axis = { stroke: QUIET, font: `12px ${FONT}`, grid: { stroke: GRID, width: 1 }, ticks: { show: false } };
    const stacked = box.classList.contains("stacked");
    const options = {
      ...sizeOf(box),
      padding: [chart.marks.length ? 30 : 10, 22, 0, 0],
      tzDate: local,
      cursor: { y: false },
      scales: {
        x: times.length > 1 ? {} : { range: [chart.start - DAY, chart.start + DAY] },
        y: stacked ? { range: [0, 100] } : {},
      },
      axes: [
        { ...axis, values: TICKS, size: 42, space: (plot, index, min, max, width) =>
          Math.max(70, chart.dated ? (0.99 * width * DAY) / (max - min) : 0) },
        { ...axis, size: axisWidth, values: (plot, ticks) =>
          ticks.map((tick) => Number(tick.toPrecision(12)) + chart.unit) },
      ],
      series: [
        { label: chart.dated ? "Date" : "Time", value: (plot, time, series, row) =>
          stamp(local(times[row ?? chart.focus])) },
        ...chart.lines.map((line, number) => ({
          label: line.name,
          value: (plot, value, series, row) => {
            const text = digits[number][row ?? chart.focus];
            return text ? text + chart.unit : "none";
          },
          points: { size: 4, space: 24 },
          ...LOOKS[line.look](number),
        })),
      ],
      hooks: { draw: [(plot) => drawMarks(plot, chart.marks)] },
    };
    const values = digits.map((line) => line.map((text) => (text ? Number(text) : null)));
    // Each area reaches up over those after it, which are then painted on top.
    for (let line = values.length - 2; stacked && line >= 0; line--) {
      values[line] = values[line].map((value, row) => value + values[line + 1][row]);
    }
    return new uPlot(options, [times, ...values], box);
  }

  function sizeOf(box, width = box.clientWidth) {
    return { width, height: Number(getComputedStyle(box).getPropertyValue("--height")) };
  }

  function showCharts() {
    const waiting = [...document.querySelectorAll(".chart")];
    const plots = new Map();
    const drawNext = () => {
      const box = waiting.shift();
      if (box) plots.set(box, draw(box));
      return waiting.length > 0;
    };
    // One at a time, so that a page of many long histories can be read while it fills.
    const keepDrawing = () => drawNext() && setTimeout(keepDrawing);
    const fit = (page) => plots.forEach((plot, box) => {
      const paired = box.parentElement.classList.contains("comparison");
      const size = sizeOf(box, page && (paired ? page / 2 - 10 : page));
      if (size.width !== plot.width) plot.batch(() => plot.setSize(size));
    });
    let printing = false;
    addEventListener("resize", () => printing || fit());
    addEventListener("beforeprint", () => {
      printing = true;
      while (drawNext());
      fit(PRINT_WIDTH);
    });
    addEventListener("afterprint", () => {
      printing = false;
      fit();
    });
    keepDrawing();
  }

  // On a phone a wide table becomes a list, in which each cell needs its column's name.
  function labelCells() {
    for (const table of document.querySelectorAll("table.stacks:not(.unlabelled)")) {
      const names = [...table.tHead.rows[0].cells].map((cell) => cell.textContent);
      for (const cell of table.querySelectorAll("td")) cell.dataset.label = names[cell.cellIndex];
    }
  }

  function offerFilters() {
    const [filters, search, code, kind, marked, showing, more] =
      ["filters", "search", "code", "kind", "marked", "showing", "more"]
        .map((id) => document.getElementById(id));
    if (!filters) return;
    const rows = [...document.querySelectorAll(".timeline tbody tr")];
    const texts = rows.map((row) => row.textContent.toLowerCase());
    const apply = (limit) => {
      const words = search.value.toLowerCase().split(/\s+/);
      let matches = 0;
      rows.forEach((row, number) => {
        const wanted =
          (!code.value || row.dataset.codes.split(" ").includes(code.value)) &&
          (!kind.value || row.dataset.kind === kind.value) &&
          (!marked.checked || row.classList.contains("marked")) &&
          words.every((word) => texts[number].includes(word));
        row.hidden = !wanted || ++matches > limit;
      });
      more.hidden = matches <= limit;
      more.textContent = `Show all ${matches}`;
      showing.textContent = `Showing ${Math.min(matches, limit)} of ${rows.length} rows.`;
    };
    filters.hidden = false;
    filters.addEventListener("input", () => apply(ROWS_AT_FIRST));
    more.addEventListener("click", () => apply(Infinity));
    apply(ROWS_AT_FIRST);
  }

  labelCells();
  offerFilters();
  showCharts();
})();
