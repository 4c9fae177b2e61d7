"""A form that turns a reader's file into orders, a backtest and a download."""

import ast
import io
from functools import partial
from html import escape
from inspect import signature
from typing import Any

from IPython.display import HTML, display

from robustops.book._mode import is_static
from robustops.book._report import as_text, preview, report, scores
from robustops.data import read_demand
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
        The first `price`, `cost`, `salvage`, `window` and `trim`.
    """
    if is_static():
        notes: list[str] = []
        demand = read_demand(io.BytesIO(sample), report=notes.append)
        display(HTML(report(demand, notes, "", settings)))
    else:
        display(_form(sample, settings))
        display(HTML(_GUARD))


def _form(sample: bytes, settings: dict[str, float]) -> Any:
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
    own = w.Textarea(
        description="Own prices", placeholder="item; price; cost (a line each)", **look
    )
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
            given = _keywords(options.value)
            demand, job, doubts = interview(data, given, [*chosen.values()])
            ask(doubts)
            if isinstance(demand, str):
                raise ValueError(demand)
            if doubts and not confirmed:
                body = preview(demand, job.notes)
            else:
                terms = {key: box.value for key, box in numbers.items()}
                body = report(demand, job.notes, own.value, terms)
        except Exception as error:  # a widget's callback has nowhere else to show it
            body = f'<p role="alert"><strong>Stopped.</strong> {escape(str(error))}</p>'
        title = escape(name or "The sample")
        output.value = as_text(f"<p><strong>{title}</strong></p>", body)

    def uploaded(_: object) -> None:
        path.value = ""
        run(confirmed=False)

    upload.observe(uploaded, "value")
    button.on_click(lambda _: run(confirmed=True))
    run(confirmed=False)
    hint = w.Label("CSV or a workbook, up to 10 MB. For a larger file, give its path.")
    refusal = w.HTML('<strong role="alert"></strong>')
    top = w.HBox([upload, hint, refusal], layout={"flex_flow": "row wrap"})
    top.add_class("book-upload")
    return w.VBox([top, path, *numbers.values(), own, options, asked, button, output])


def _keywords(text: str) -> dict[str, Any]:
    """Read `name=value, ...` as Python would, without running any of it."""
    try:
        call: Any = ast.parse(f"options({text})", mode="eval").body
        if call.args or not isinstance(call.func, ast.Name):
            raise ValueError
        given = {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise ValueError(
            f'Reading options must look like dayfirst=True, gaps="skip", not {text!r}.'
        ) from None
    if unknown := set(given) - set(signature(read_demand).parameters):
        raise ValueError(f"Reading options has no {min(map(str, unknown))}.")
    return given
