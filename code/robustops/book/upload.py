"""A form that turns a reader's file into orders, a backtest and a download."""

import io
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any, NamedTuple

from IPython.display import HTML, display

from robustops.book._mode import is_static
from robustops.book._report import (
    as_text,
    forecast_report,
    preview,
    scores,
    stock_report,
    window_report,
)
from robustops.data import read_demand
from robustops.data._options import keywords
from robustops.data.reading._files import Source, content
from robustops.data.reading._questions import Doubt, Options, typed
from robustops.data.reading._read import interview

__all__ = ["scores", "upload_form"]

_LABELS = {
    "price": "Price",
    "cost": "Cost",
    "salvage": "Salvage value",
    "window": "Periods per window",
    "trim": "Trimming factor",
    "lead_time": "Lead time",
    "service_level": "Service level",
    "on_hand": "On hand",
    "on_order": "On order",
    "min_order": "Minimum order",
    "pack": "Pack size",
}
_DEFAULTS = {
    "salvage": 0,
    "window": 30,
    "trim": 0,
    "lead_time": 2,
    "service_level": 0.95,
    "on_hand": 0,
    "on_order": 0,
    "min_order": 0,
    "pack": 1,
}


class _Goods(NamedTuple):
    report: Callable[..., str]
    settings: tuple[str, ...]
    own: tuple[str, str]  # the label and the hint of the box for items' own numbers


_PRICES = "Own prices", "item; price; cost (a line each)"
_FORECAST = "Do not keep: order by a forecast"
_WINDOW = "Do not keep: order by a window"
_GOODS = {
    _FORECAST: _Goods(forecast_report, ("price", "cost", "salvage", "trim"), _PRICES),
    _WINDOW: _Goods(
        window_report, ("price", "cost", "salvage", "window", "trim"), _PRICES
    ),
    "Carry over: order up to a level": _Goods(
        stock_report,
        ("lead_time", "service_level", "on_hand", "on_order", "min_order", "pack"),
        ("Own stock", "item; on hand; on order (a line each)"),
    ),
}
# Jupyter's server drops the kernel's connection for a message of over 10 MiB, so the
# browser must refuse the file. The widget's file input shows only as it is clicked.
_GUARD = """<script>
window.bookUploadGuard ??= event => {
  const box = event.target.closest(".book-upload");
  if (!box) return;
  const inputs = HTMLInputElement.prototype;
  inputs.click = function () {
    this.addEventListener("change", change => {
      const tooLarge = this.files[0]?.size > 1e7;
      box.querySelector("[role=alert]").textContent = tooLarge ?
        `${this.files[0].name} is over 10 MB, and was not sent. Give its path.` : "";
      if (tooLarge) change.stopImmediatePropagation();
    }, {capture: true, once: true});
    HTMLElement.prototype.click.call(this);
  };
  setTimeout(() => delete inputs.click);
};
document.addEventListener("click", window.bookUploadGuard, true);
</script>"""


def upload_form(sample: bytes, **settings: float) -> None:
    """Show the form under a live kernel, and only its report on the static site.

    Parameters
    ----------
    sample
        The content of a file to report on until the reader gives one.
    **settings
        The first `price` and `cost`, and any other first values, such as `trim` or
        `lead_time`. With a `window`, the form opens on orders from a window.
    """
    kind = _WINDOW if "window" in settings else _FORECAST
    settings = _DEFAULTS | settings
    if is_static():
        notes: list[str] = []
        demand = read_demand(io.BytesIO(sample), report=notes.append)
        terms = {name: settings[name] for name in _GOODS[kind].settings}
        display(HTML(_GOODS[kind].report(demand, notes, "", terms)))
    else:
        display(_form(sample, kind, settings))
        display(HTML(_GUARD))


def _form(sample: bytes, kind: str, settings: dict[str, float]) -> Any:
    import ipywidgets as w

    look: dict[str, Any] = {
        "style": {"description_width": "11em"},
        "layout": {"width": "95%", "max_width": "36em"},
    }
    upload = w.FileUpload(
        accept=".csv,.tsv,.txt,.xls,.xlsx,.xlsm,.ods", description="Upload"
    )
    path = w.Text(description="Or a path", placeholder="sales.csv", **look)
    numbers = {
        name: w.FloatText(settings[name], description=label, **look)
        for name, label in _LABELS.items()
    }
    goods = w.RadioButtons(options=[*_GOODS], value=kind, description="Goods", **look)
    owns = {
        label: w.Textarea(description=label, placeholder=hint, **look)
        for label, hint in (each.own for each in _GOODS.values())
    }
    options = w.Text(description="Reading options", placeholder="dayfirst=True", **look)
    button = w.Button(description="Run", button_style="primary")
    asked, output = w.VBox(), w.HTML()
    chosen: dict[str, Options] = {}  # by what each question found
    last: list[object] = []  # the file and options that those choices are for

    def ask(doubts: list[Doubt]) -> None:
        rows = []
        for doubt in doubts:
            labels = [f"{means} ({typed(answer)})" for answer, means in doubt.choices]
            answers = [answer for answer, _ in doubt.choices]
            at = next((n for n, a in enumerate(answers) if a in chosen.values()), 0)
            menu = w.Dropdown(options=labels, index=at, layout=look["layout"])
            menu.observe(partial(choose, doubt.found, answers), "index")
            rows += [w.HTML(as_text(escape(doubt.found))), menu]
        asked.children = rows

    def choose(found: str, answers: list[Options], change: Any) -> None:
        chosen[found] = answers[change["new"]]
        run(confirmed=False)

    def run(confirmed: bool) -> None:
        name = path.value.strip().strip('"')
        source: Source = name or io.BytesIO(sample)
        if isinstance(upload.value, dict):  # ipywidgets 7, as in Colab
            files = [each | each["metadata"] for each in upload.value.values()]
        else:
            files = upload.value
        if files and not name:
            (file,) = files
            name, source = file["name"], io.BytesIO(file["content"])
        output.value, asked.children = "<p>Working…</p>", []
        try:
            data = content(source)
            if last != [data, options.value]:  # no order rests on a choice not yet seen
                last[:], confirmed = [data, options.value], False
                chosen.clear()
            given = keywords(options.value)
            demand, job, doubts = interview(data, given, [*chosen.values()])
            ask(doubts)
            if isinstance(demand, str):
                raise ValueError(demand)
            if doubts and not confirmed:
                body = preview(demand, job.notes)
            else:
                report, names, (label, _) = _GOODS[goods.value]
                terms = {key: numbers[key].value for key in names}
                body = report(demand, job.notes, owns[label].value, terms)
        except Exception as error:  # a widget's callback has nowhere else to show it
            body = f'<p role="alert"><strong>Stopped.</strong> {escape(str(error))}</p>'
        title = escape(name or "The sample")
        output.value = as_text(f"<p><strong>{title}</strong></p>", body)

    def uploaded(_: object) -> None:
        path.value = ""
        run(confirmed=False)

    def switch(_: object = None) -> None:
        _, names, (label, _) = _GOODS[goods.value]
        for key, box in (numbers | owns).items():
            box.layout.display = None if key in (*names, label) else "none"
        run(confirmed=False)

    goods.observe(switch, "value")
    upload.observe(uploaded, "value")
    button.on_click(lambda _: run(confirmed=True))
    switch()
    hint = w.Label("CSV or a workbook, up to 10 MB. For a larger file, give its path.")
    refusal = w.HTML('<strong role="alert"></strong>')
    top = w.HBox([upload, hint, refusal], layout={"flex_flow": "row wrap"})
    top.add_class("book-upload")
    boxes = [path, goods, *numbers.values(), *owns.values(), options]
    return w.VBox([top, *boxes, asked, button, output])
