"""The verdict, the summary and the settings of a result, in words."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from ..result import Result, count_rows
from ..settings import ESTIMATE
from ..text import tr

Facts = list[tuple[str, str]]


def adjustment_title(result: Result) -> str:
    return tr("Network plan") if result.summary["planned"] else tr("Network adjustment")


def verdict_titles() -> dict[str, str]:
    return {
        "good": tr("good"),
        "unchecked": tr("unchecked"),
        "doubtful": tr("doubtful"),
        "failed": tr("failed"),
    }


def verdict(result: Result) -> str:
    """A few sentences: the verdict, how the observations fit, and the likeliest cause."""
    summary = result.summary
    test, word = summary.get("global_test"), summary.get("verdict")
    if summary.get("planned"):
        text = tr("Planned network: precision follows from the stated standard deviations.")
    elif test is None:
        text = tr("Solved, but unchecked: there is no redundancy.")
    elif summary["variance_factor"] > test["upper"]:
        text = tr("The observations fit worse than their standard deviations allow.")
    elif word == "doubtful":
        text = tr("The global test passes, but read the warnings before you use the result.")
    elif test["passed"]:
        text = tr("The observations fit as well as their standard deviations promise.")
    else:
        text = tr("The observations fit better than their standard deviations promise.")
    texts = [tr("Verdict: {verdict}.", verdict=verdict_titles()[word])] if word else []
    texts += [text, *(cause.explanation for cause in result.causes[:1])]
    for count, template in (
        (result.tables["observations"]["suspect"].sum(), tr("Suspect observations: {count}.")),
        (summary.get("rejected", 0), tr("Rejected observations: {count}.")),
        (count_rows(result.tables.get("left_out", {})), tr("Points left out: {count}.")),
    ):
        texts += [template.format(count=count)] if count else []
    return " ".join(texts)


def ellipse_note(result: Result) -> str:
    return tr(
        "a and b are the semi-axes of the standard ellipse, and θ is the bearing of a from "
        "north. Multiply a and b by {factor:.2f} for {percent:g} % confidence.",
        factor=result.summary["ellipse_factor"],
        percent=100 * result.summary["confidence"],
    )


def summary_facts(result: Result) -> Facts:
    summary, settings = result.summary, result.settings
    if settings["model"] == "ellipsoid":
        model = tr("3D on the ellipsoid {name}", name=settings["ellipsoid"])
    else:
        model = tr("plane, with parallel verticals")
    facts = [
        (tr("CRS"), settings["crs"] or tr("none (local coordinates)")),
        (tr("Model"), model),
        *([(tr("Geoid grid"), Path(settings["geoid"]).name)] if settings["geoid"] else []),
        (tr("Observations"), str(summary["observations"])),
        (tr("Unknowns"), str(summary["unknowns"])),
        (tr("Datum defect"), str(summary["defect"])),
        (tr("Degrees of freedom"), str(summary["dof"])),
    ]
    test = summary["global_test"]
    if test:
        outcome = tr("passed") if test["passed"] else tr("failed")
        facts += [
            (tr("Variance factor"), f"{summary['variance_factor']:.4g}"),
            (
                tr("Global test"),
                tr(
                    "{outcome}; {lower:.3g} to {upper:.3g} at {percent:g} %",
                    outcome=outcome,
                    percent=100 * summary["confidence"],
                    **test,
                ),
            ),
            (tr("Limit for |w|"), f"{summary['critical_value']:.2f}"),
        ]
    if summary.get("free_variance_factor") is not None:
        facts.append((tr("Variance factor, free"), f"{summary['free_variance_factor']:.4g}"))
    if summary.get("sd_refraction"):
        facts.append(
            (
                tr("Refraction, estimated"),
                f"{summary['refraction']:.4f} ± {summary['sd_refraction']:.4f}",
            )
        )
    scaling = tr("a posteriori") if summary["scaling"] == "a_posteriori" else tr("a priori")
    if summary["scaling"] == "a_priori" and summary["dof"] and not settings["a_priori"]:
        scaling = tr("a priori, as there is too little redundancy to make them smaller")
    return [*facts, (tr("Standard deviations"), scaling)]


def unit_title(name: str) -> str:
    """From PROJ's name of a CRS's unit."""
    usual = {"metre": tr("metre"), "degree": tr("degree"), "foot": tr("foot")}
    return usual.get(name, name)


def setting_facts(settings: Mapping[str, object]) -> Facts:
    """Every setting of a result. In English each has its name in the JSON result."""
    names = {
        "version": tr("version"), "files": tr("files"), "model": tr("model"), "crs": tr("crs"),
        "ellipsoid": tr("ellipsoid"), "coordinate_unit": tr("coordinate_unit"), "axes": tr("axes"),
        "angles": tr("angles"), "same": tr("same"), "fixed": tr("fixed"),
        "reduce": tr("reduce"),
        "angle_accuracy": tr("angle_accuracy"), "distance_accuracy": tr("distance_accuracy"),
        "centring": tr("centring"), "prism_constant": tr("prism_constant"), "ppm": tr("ppm"),
        "plane": tr("plane"), "refraction": tr("refraction"), "geoid": tr("geoid"),
        "geoid_crs": tr("geoid_crs"), "deflections": tr("deflections"), "free": tr("free"),
        "datum_points": tr("datum_points"), "choose": tr("choose"), "snoop": tr("snoop"),
        "robust": tr("robust"), "variance_components": tr("variance_components"),
        "check_control": tr("check_control"),
        "a_priori": tr("a_priori"), "confidence": tr("confidence"), "clock": tr("clock"),
        "dut1": tr("dut1"), "eop": tr("eop"), "ephemeris": tr("ephemeris"), "crater": tr("crater"),
        "sky_refraction": tr("sky_refraction"), "method": tr("method"), "profile": tr("profile"),
        "geocentric_ellipsoid": tr("geocentric_ellipsoid"),
        "normal_curvature": tr("normal_curvature"),
    }  # fmt: skip
    stated = {"": tr("as each observation states")}
    # The values that are our own words, not the user's.
    worded = {
        "model": {"plane": tr("plane"), "ellipsoid": tr("ellipsoid")},
        "reduce": {"yes": tr("yes"), "no": tr("no"), "instrument files": tr("instrument files")},
        "angle_accuracy": stated,
        "distance_accuracy": stated,
        "centring": {**stated, "1mm for instrument files": tr("1mm for instrument files")},
        "method": method_titles(),
        "deflections": {"given": tr("given"), "geoid": tr("geoid"), ESTIMATE: tr("estimate")},
        "refraction": {ESTIMATE: tr("estimate")},
    }

    def spelled(name: str, value: object) -> str:
        if isinstance(value, bool):
            return tr("yes") if value else tr("no")
        text = ", ".join(value) if isinstance(value, list) else "" if value is None else str(value)
        if name == "coordinate_unit":
            return unit_title(text)
        return worded.get(name, {}).get(text, text) or "–"

    return [(names[name], spelled(name, value)) for name, value in settings.items()]


def method_titles() -> dict[str, str]:
    return {
        "least-squares": tr("Least squares"),
        "digression": tr("Embacher's greatest digression"),
        "krassovsky": tr("Krassovsky's azimuth"),
        "circummeridian": tr("Circummeridian latitude"),
        "sterneck": tr("Sterneck's pairs"),
        "lunar-longitude": tr("Longitude from the Moon"),
        "geocentric-latitude": tr("Geocentric latitude from the Moon"),
        "spatial-resection": tr("Spatial resection from the Moon"),
    }
