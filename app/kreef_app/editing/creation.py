"""Actions that lead to a new shared study."""

from abc import abstractmethod
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any, Literal

from kreef.analysis.starting import starting_study
from kreef.errors import InputError
from kreef.fisheries import study_examples
from kreef.models.saved.fishery import read_model
from kreef.study.files import example_study
from kreef.study.schema import Study, parse_study
from kreef.tables.archive import is_zip, unpack
from kreef.tables.text import code_page_warnings, read_toml
from kreef_app.editing.data_actions import blank_stock
from kreef_app.editing.message import Message
from kreef_app.services import Services
from kreef_app.store.document import FIRST_EXAMPLE, Document, new_document
from kreef_app.store.readers import data_in_toml
from kreef_app.store.studies import Link


@dataclass(frozen=True)
class NewStudy:
    document: Document
    summary: str  # the first line of its history
    warning: str = ""  # shown when it opens
    page: str = "compare"


class Creation(Message):
    """An action that makes a study. It needs no right to edit. The route accepts every direct subclass."""

    @abstractmethod
    def create(self, services: Services, link: Link | None) -> NewStudy:
        """`link` is the study that the user has open, if any."""


class OpenExample(Creation):
    action: Literal["example"] = "example"
    name: str = FIRST_EXAMPLE

    def create(self, services: Services, link: Link | None) -> NewStudy:
        if self.name not in study_examples():
            raise InputError(f"There is no example study named '{self.name}'.")
        return NewStudy(new_document(example_study(self.name)), f"Opened the example {self.name}")


class StartOwnStock(Creation):
    """An empty stock to fit. Until that is saved as a model, the study round it is the first example."""

    action: Literal["own stock"] = "own stock"

    def create(self, services: Services, link: Link | None) -> NewStudy:
        document = new_document(example_study(FIRST_EXAMPLE), stock=blank_stock())
        return NewStudy(document, "Started a new stock", page="assessment")


class CopyStudy(Creation):
    action: Literal["copy"] = "copy"

    def create(self, services: Services, link: Link | None) -> NewStudy:
        document = _latest(services, link)
        name = document["study"].get("name", "Untitled study")
        document["study"]["name"] = f"{name[:53]} (copy)"
        return NewStudy(document, f"Copied from {name}")


class StartOnModel(Creation):
    """Starting CMPs on a kept model. The stock that it was fitted to comes along."""

    action: Literal["model"] = "model"
    fishery: str

    def create(self, services: Services, link: Link | None) -> NewStudy:
        study = starting_study(services.models.find(self.fishery), self.fishery)
        stock = _latest(services, link).get("stock")
        return NewStudy(new_document(study, stock=stock), "Started on a new operating model")


class UploadStudy(Creation):
    """A study's .toml; a .zip of it and its model; or a saved model alone."""

    action: Literal["upload"] = "upload"
    content: bytes = b""

    def create(self, services: Services, link: Link | None) -> NewStudy:
        files = unpack(self.content) if is_zip(self.content) else {"study.toml": self.content}
        if "model.json" in files:
            read_model(self.content)
            return StartOnModel(fishery=services.models.add(self.content)).create(services, None)
        studies = [name for name in files if name.endswith(".toml")]
        if len(studies) != 1 or "model.toml" in files:
            raise InputError("must hold one study, as a .toml file. An assessment goes to the Import page.")

        def build(data: dict[str, Any]) -> Study:
            model = files.get(PureWindowsPath(str(data.get("fishery"))).name)
            if model is not None:
                fishery = read_model(model)
                parse_study(data, lambda _: fishery)
                data["fishery"] = services.models.add(model)
            return parse_study(data, services.models.find)

        document = new_document(read_toml(files[studies[0]], build, data_in_toml))
        return NewStudy(document, "Uploaded", " ".join(code_page_warnings(files[studies[0]])))


def _latest(services: Services, link: Link | None) -> Document:
    if link is None:
        return {}
    return services.studies.document(link, services.studies.latest(link))
