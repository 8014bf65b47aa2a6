"""The HTML elements that pages use. They give the JSON of `dash.html`, whose own checks took a quarter of a redraw."""

from typing import Any


class Element:
    def __init__(self, children: Any = None, **props: Any) -> None:
        self.props = {"children": children, **props}

    def to_plotly_json(self) -> dict[str, Any]:
        return {"namespace": "dash_html_components", "type": type(self).__name__, "props": self.props}


class A(Element): ...


class Button(Element): ...


class Dd(Element): ...


class Div(Element): ...


class Dl(Element): ...


class Dt(Element): ...


class Figcaption(Element): ...


class Figure(Element): ...


class H1(Element): ...


class H2(Element): ...


class H3(Element): ...


class H4(Element): ...


class Img(Element): ...


class Li(Element): ...


class P(Element): ...


class Progress(Element): ...


class Section(Element): ...


class Small(Element): ...


class Span(Element): ...


class Strong(Element): ...


class Ul(Element): ...
