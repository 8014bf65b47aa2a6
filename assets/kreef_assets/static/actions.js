// Carries out what a button, a link or a point on a chart says that it does.
"use strict";
(() => {
  function save(href, download = "") {
    Object.assign(document.createElement("a"), { href, download }).click();
  }

  // A saved figure stands alone, so it gets its title above and the model's standing below.
  async function saveImage(figure, format) {
    const plot = figure.querySelector(".js-plotly-plot");
    const layout = structuredClone(plot.layout), { title, footnote } = layout.meta;
    const size = layout.font.size, head = 2.2 * size, foot = 2.6 * size, width = plot.clientWidth;
    const height = plot.clientHeight + head + foot;
    Object.assign(layout, { width, height, autosize: false });
    layout.title = { text: `<b>${title}</b>`, x: 0.01, y: 1 - (0.5 * size) / height, yanchor: "top", font: { size: 1.1 * size } };
    layout.legend.y = 1 - head / height;
    layout.annotations.push({
      text: footnote, font: { size: 0.7 * size }, showarrow: false, align: "left",
      xref: "paper", yref: "paper", x: 0, y: 0, xanchor: "left", yanchor: "top", yshift: -layout.margin.b - 4,
    });
    layout.margin.t += head;
    layout.margin.b += foot;
    const image = await Plotly.toImage({ data: plot.data, layout }, { format, width, height, scale: format === "png" ? 2 : 1 });
    save(image, `${title.replace(/[^\p{L}\p{N}]+/gu, "-")}.${format}`);
  }

  window.kreef_act = (does, source) => {
    const { kreef } = window;
    if (does.view) does.edit || does.run ? kreef.remember(does.view) : kreef.choose(does.view);
    if (does.run) kreef.run(does.run);
    if (does.download) save(does.download);
    if (does.image) saveImage(source.closest("figure"), does.image);
    if (does.edit) {
      // A value written as {view: KEY} is whatever the user has typed in that field by now.
      const filled = Object.entries(does.edit).map(([key, value]) => [key, value?.view ? kreef.view()[value.view] ?? "" : value]);
      kreef.edit(Object.fromEntries(filled));
    }
  };

  document.addEventListener("click", (event) => {
    const source = event.target.closest("[data-does], [data-page]");
    if (source?.dataset.does) window.kreef_act(JSON.parse(source.dataset.does), source);
    else if (source && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      window.kreef.go(source.dataset.page);
    }
  });

  window.dash_clientside = {
    ...window.dash_clientside,
    kreef: {
      drawn: (facts) => void setTimeout(() => window.kreef.drawn(facts)), // once React has drawn
      clicked() {
        const { triggered, triggered_id } = window.dash_clientside.callback_context;
        const edit = triggered.length === 1 && triggered[0].value?.points[0].customdata;
        if (!edit?.action) return;
        window.kreef_act({ edit });
        window.dash_clientside.set_props(triggered_id, { clickData: null });
      },
    },
  };
})();
