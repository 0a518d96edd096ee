"""The panel's page and its server."""

import logging
import secrets
import socket
import threading
import tomllib
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, no_update
from werkzeug.serving import BaseWSGIServer, make_server

from ...model.errors import InputError, ToolError
from ...sim.records.record import Record
from ...sim.replaying import Replay, replay
from .. import verdict
from ..report import charts, interactive
from . import form, state

_LOOPBACK = "127.0.0.1"
_MAX_UPLOAD_BYTES = 256 << 20
_KEPT_RECORDS = 8
_CONTROL = {"table": ALL, "index": ALL, "key": ALL}


def listen(record: Record, settings_text: str, port: int, folder: Path | None = None) -> BaseWSGIServer:
    app = Dash(__name__, title="mho panel", update_title="Working…", include_assets_files=False)
    # Another site's page must not reach the panel under a name of its own that points here.
    app.server.config.update(TRUSTED_HOSTS=[_LOOPBACK, "localhost"], MAX_CONTENT_LENGTH=_MAX_UPLOAD_BYTES * 3 // 2)
    styles = [Path(interactive.__file__).with_name("style.css"), Path(__file__).with_name("style.css")]
    sheet = "".join(path.read_text(encoding="utf-8") for path in styles)
    app.index_string = app.index_string.replace("</head>", f"<style>{sheet}</style></head>")
    app.layout = _layout(settings_text)
    _Panel(record, state.named_files(settings_text), folder).attach(app)
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    try:
        with socket.create_server((_LOOPBACK, port)) as listener:
            return make_server(_LOOPBACK, listener.getsockname()[1], app.server, threaded=True, fd=listener.fileno())
    except OSError as error:
        raise InputError(f"port {port} cannot be used ({error.strerror}); choose another with --port") from None


def _layout(settings_text: str) -> Any:
    load = dcc.Upload(html.Button("Load a record or settings"), id="upload", multiple=True)
    side = [
        html.Div([load, html.Button("Save settings", id="save")], className="buttons"),
        html.P("For COMTRADE, choose the .cfg and the .dat together.", className="note"),
        html.P(id="problem", className="failed", role="alert"),
        dcc.RadioItems(["fixed", "rtl", "float"], "fixed", id="engine", inline=True),
        html.Div(
            [html.Button("Add a zone", id="add"), html.Button("Remove the last", id="remove")], className="buttons"
        ),
        html.Div(id="form"),
    ]
    stores = [
        dcc.Store(id="loaded", data={"record": "", "text": settings_text}),
        dcc.Store(id="edited"),
        dcc.Download(id="download"),
    ]
    return html.Div([html.Aside(side), html.Main(id="result"), *stores], className="panel")


class _Panel:
    """Each browser tab keeps its own settings, and a token for its record."""

    def __init__(self, first: Record, named_files: object, folder: Path | None) -> None:
        self._first, self._named_files, self._folder = first, named_files, folder
        self._uploaded: dict[str, Record] = {}
        self._one_at_a_time = threading.Lock()

    def attach(self, app: Dash) -> None:
        app.callback(
            [Output("loaded", "data"), Output("problem", "children"), Output("upload", "contents")],
            [Input("upload", "contents"), Input("add", "n_clicks"), Input("remove", "n_clicks")],
            [State("upload", "filename"), State("loaded", "data"), State("edited", "data")],
            prevent_initial_call=True,
        )(self._load)
        app.callback(Output("form", "children"), Input("loaded", "data"))(self._form)
        app.callback(
            [Output("result", "children"), Output("edited", "data")],
            [Input(_CONTROL, "value"), Input("engine", "value")],
            [State(_CONTROL, "id"), State("loaded", "data")],
        )(self._replay)
        app.callback(
            Output("download", "data"),
            Input("save", "n_clicks"),
            [State(_CONTROL, "value"), State(_CONTROL, "id"), State("loaded", "data")],
            prevent_initial_call=True,
        )(lambda _, *form_state: {"content": _edited(*form_state), "filename": "relay.toml"})

    def _record(self, loaded: dict[str, str]) -> Record:
        if loaded["record"] and loaded["record"] not in self._uploaded:
            raise InputError("this record is no longer held; load it again")
        return self._uploaded.get(loaded["record"], self._first)

    def _load(
        self, contents: list[str], _add: int, _remove: int, names: list[str], loaded: dict[str, str], text: str
    ) -> Any:
        text = text or loaded["text"]
        try:
            if ctx.triggered_id != "upload":
                return loaded | {"text": state.with_zones(text, 1 if ctx.triggered_id == "add" else -1)}, "", no_update
            record, new_text = state.open_uploads(names, contents) if contents else (None, None)
        except InputError as error:
            return no_update, str(error), None
        token = secrets.token_hex() if record else loaded["record"]
        if record:
            self._uploaded = dict([*self._uploaded.items(), (token, record)][-_KEPT_RECORDS:])
        return {"record": token, "text": new_text or text}, "", None

    def _form(self, loaded: dict[str, str]) -> Any:
        return form.controls(tomllib.loads(loaded["text"]), self._uploaded.get(loaded["record"], self._first))

    def _replay(self, values: list[Any], engine: Any, ids: list[dict[str, Any]], loaded: dict[str, str]) -> Any:
        text = no_update
        if not ids:
            return no_update, text
        try:
            text = _edited(values, ids, loaded)
            # A page may not have any file read but those that the panel was started with.
            folder = self._folder if state.named_files(text) == self._named_files else None
            with self._one_at_a_time:
                return _view(replay(self._record(loaded), state.checked(text, folder), engine)), text
        except (InputError, ToolError) as error:
            # No chart stays: it would show other settings than the controls do.
            return html.Section(
                [html.H1("No result"), html.P(str(error), className="failed")], className="verdict"
            ), text


def _edited(values: list[Any], ids: list[dict[str, Any]], loaded: dict[str, str]) -> str:
    shown = form.shown_values(tomllib.loads(loaded["text"]))
    given = dict(zip(map(form.key_of, ids), values, strict=True))
    return state.edited(
        loaded["text"], {key: form.typed(given[key], shown[key], key) for key in shown if key in given}, shown
    )


def _view(result: Replay) -> list[Any]:
    def graph(chart: Any) -> Any:
        figure = interactive.figure(chart)
        figure["layout"]["uirevision"] = result.record.source  # a zoom outlasts a change of settings
        height = {"height": figure["layout"]["height"]}
        return dcc.Graph(id=chart.name, figure=figure, config=interactive.CONFIG, style=height)

    facts = [*verdict.facts(result), ("Record", Path(result.record.source).name)]
    table = html.Table(html.Tbody([html.Tr([html.Th(label), html.Td(text)]) for label, text in facts]))
    return [
        html.Section([html.H1(verdict.headline(result)), table], className="verdict" + " tripped" * bool(result.trip)),
        html.Ul([html.Li(warning) for warning in result.warnings], className="warnings", hidden=not result.warnings),
        html.Div(list(map(graph, charts.impedance_planes(result))), className="pair"),
        *map(graph, [charts.timeline(result), *charts.waveforms(result)]),
    ]
