"""This browser's choices on the Assessment page."""

from kreef.assessment.stock import variant_names
from kreef_app.editing import view_keys
from kreef_app.pages.context import Context
from kreef_app.pages.runs import Run
from kreef_app.pages.view import Choice, Number, Text, Ticks, as_options
from kreef_app.store.document import stock_of

FIRST_VARIANTS = 5
TABS = {
    "data": "1 Data",
    "biology": "2 Biology",
    "fits": "3 Fit",
    "detail": "4 Checks and projections",
    "posterior": "5 Posterior and operating model",
    "set": "6 Reference set",
}


class AssessmentView:
    def __init__(self, context: Context) -> None:
        stock = stock_of(context.document)
        names = variant_names(stock["settings"])
        first_tab = "fits" if stock["series"] and stock["settings"].get("biology") else "data"
        self.tab = Choice(context.view, view_keys.STOCK_TAB, "Step", TABS, first_tab)
        self.variant = Choice(context.view, view_keys.STOCK_VARIANT, "Variant", as_options(names))
        self.new_variant = Text(context.view, view_keys.NEW_VARIANT, "Name of a new variant")
        self.fitted = Ticks(context.view, "stock.show", as_options(names), names[:FIRST_VARIANTS])
        self.sampled = Text(context.view, "stock.sampled")  # the id of the posterior's job, once it is asked for
        self.weights = {}
        for name in names:
            usual = 1.0 if name == names[0] else 0.0
            self.weights[name] = Number(context.view, f"save.weight.{name}", f"Weight of {name}", usual)
        self.save = Run(context, "save")
        self.set_asked = Text(context.view, "stock.set")  # the id of the reference set's job, once it is asked for

    def members(self) -> dict[str, float]:
        """The variants that have weight. Empty if any weight is not a number, 0 or more."""
        members = {}
        for name, weight in self.weights.items():
            if weight.value is None or weight.value < 0:
                return {}
            if weight.value > 0:
                members[name] = weight.value
        return members
