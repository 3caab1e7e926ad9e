"""Sets a network up on the ellipsoid: heights, geoid, plumb lines and refraction."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, diagonal
from ..errors import AdjustmentError, InputError
from ..geodesy.geoid import Geoid
from ..kinds import BASELINE, GEOCENTRIC_POSITION, Kind
from ..model.globe_model import GlobeModel
from ..model.network_model import NetworkModel
from ..network import Network, Observations
from ..settings import ESTIMATE
from ..solver.rank import free_motions, moves, unit_rows
from ..text import listing, tr
from .flattening import Flattening
from .ground import Ground

_FAR_OUTSIDE = 3.0  # degrees; countries stretch a UTM zone by about as much


class EllipsoidGround(Ground):
    def __init__(self, network: Network, warnings: list[str]) -> None:
        super().__init__(network, warnings)
        assert network.chart
        self.chart = network.chart
        settings = network.settings
        self.grid = (
            Geoid(settings.geoid, self.chart, settings.geoid_crs) if settings.geoid else None
        )
        if settings.deflections == "geoid" and not self.grid:
            raise InputError(tr("--deflections geoid needs a grid; give --geoid"))
        self.has_geoid = bool(self.grid or np.isfinite(network.points.geoid).any())
        self.flattening = Flattening(network, self.chart)
        if self.chart.degrees_outside(*self.flattening.centre) > _FAR_OUTSIDE:
            longitude, latitude = np.degrees(self.flattening.centre)
            warnings.append(
                tr(
                    "The network lies at latitude {latitude:.1f}°, longitude {longitude:.1f}°, far "
                    "outside the area of {crs}. Check the CRS and the order of the axes.",
                    latitude=latitude,
                    longitude=longitude,
                    crs=self.chart.label,
                )
            )
        self.estimated = _estimated_deflections(network)
        self.stars = None
        if network.has_sky:
            from ..astro.in_network import StarStations  # brings in Skyfield

            self.stars = StarStations(self.network, self.warnings)

    def flatten(self, network: Network) -> Network:
        return self.flattening.network(
            self.stars.oriented() if self.stars else network, self.estimated
        )

    def unflatten(self, xyz: Array) -> Array:
        charted = np.column_stack([self.flattening.to_chart(xyz[:, :2]), xyz[:, 2]])
        return np.where(np.isfinite(charted), charted, np.nan)

    def model(self, rows: Observations, unknown: Array, xyz: Array) -> tuple[GlobeModel, Array]:
        model = GlobeModel(rows, unknown, self.chart, self.flattening.flat)
        if self.network.settings.refraction != ESTIMATE:
            model.refraction = float(self.network.settings.refraction)
        xyz = np.where(np.isnan(xyz) & ~unknown, self.network.points.xyz, xyz)
        model.located = np.isfinite(xyz[:, :2]).all(axis=1)
        xyz[~model.located, :2] = self.chart.chart(*map(float, self.flattening.centre))
        xyz[:, 2] = _nearest_heights(xyz)
        self.refresh(model, model.blank_state(xyz))
        return model, model.start(xyz)

    def refresh(self, model: NetworkModel, state: Array) -> bool:
        assert isinstance(model, GlobeModel)
        points, settings = self.network.points, self.network.settings
        xyz, before = model.layout.xyz(state), model.geoid
        heights, deflection = points.geoid.copy(), points.deflection.copy()
        if self.grid:
            located = model.located
            where = self.chart.geographic(*xyz[located, :2].T)
            heights[located] = np.where(
                np.isnan(heights[located]), self.grid.heights(*where), heights[located]
            )
            if settings.deflections == "geoid":
                given = deflection[located]
                deflection[located] = np.where(
                    np.isnan(given), self.grid.deflections(*where), given
                )
        if self.has_geoid:
            rows = model.observations
            needed = rows.needs(len(points))[:, 0] | (
                points.ellipsoidal & np.isfinite(points.xyz[:, 2])
            )
            needed[rows.station[rows.kind == Kind.ELLIPSOIDAL_HEIGHT]] = True
            missing = needed & np.isnan(heights)
            if missing.any():
                template = tr("There is no geoid height for {points}; they lie outside the grid.")
                if not self.grid:
                    template = tr(
                        "There is no geoid height for {points}; give one or give --geoid."
                    )
                raise InputError(template.format(points=listing(points.ids[missing])))
        model.geoid = np.nan_to_num(heights)
        if self.stars:
            model.aims = self.stars.aims(model.space(state).geocentric)
        model.known_geoid = np.isfinite(heights)
        model.held_deflection = np.nan_to_num(deflection)
        model.known_deflection = np.isfinite(deflection)
        held = model.layout.deflection(model.column) < 0
        model.layout.deflection(state)[held] = model.held_deflection[held]
        return bool(np.abs(model.geoid - before).max() > 1e-5)

    def prepare(self, model: NetworkModel, state: Array) -> None:
        assert isinstance(model, GlobeModel)
        layout, points, rows = model.layout, self.network.points, model.observations
        above_ellipsoid = points.ellipsoidal & ~model.unknown[:, 2]
        layout.xyz(state)[above_ellipsoid, 2] -= model.geoid[above_ellipsoid]
        if model.datum is not None:
            model.datum.reference[points.ellipsoidal, 2] -= model.geoid[points.ellipsoidal]
        free = model.column >= 0
        observed = np.isin(np.arange(len(points)), rows.station)
        layout.deflection(free)[:] = self.estimated & observed[:, None]
        if self.stars:
            free[layout.errors_of(np.flatnonzero(observed))] = self.stars.errors[observed]
        free[layout.refraction] = self.network.settings.refraction == ESTIMATE
        model.set_free(free)
        if self.stars:
            layout.deflection(free)[self.stars.undetermined & self.estimated] = False
            model.set_free(free)
        if free[layout.first_deflection :].any():
            self._hold_what_is_not_determined(model, state)
        self._warn(model, state)

    def _hold_what_is_not_determined(self, model: GlobeModel, state: Array) -> None:
        layout = model.layout
        design = model.linearise(state)[1]
        pattern = model.pattern(state, design, diagonal(np.ones(design.shape[0])))
        # Count an angle as the shift it makes at a typical sight, so that columns compare.
        first, second = model.lines()
        reach = np.linalg.norm(layout.xyz(state)[first] - layout.xyz(state)[second], axis=1)
        scale = np.where(model.is_coordinate, 1.0, 1 / np.median(reach) if len(reach) else 1.0)
        pins = model.column[model.datum.pins] if model.datum else np.zeros(0, dtype=int)
        design = unit_rows(design @ diagonal(scale))
        loose = np.zeros(layout.size, dtype=bool)
        loose[model.free] = moves(free_motions(pattern, design, model.scale_groups(), pins))
        ids = self.network.points.ids[layout.deflection(loose).any(axis=1)]
        if loose[layout.refraction] and not len(ids):
            raise AdjustmentError(
                tr(
                    "Refraction cannot be estimated: that takes reciprocal zenith angles, or "
                    "sights between points whose heights are known otherwise."
                )
            )
        if len(ids):
            self.warnings.append(
                tr(
                    "The observations do not determine the deflection at {points}. It is taken "
                    "as zero there.",
                    points=listing(ids),
                )
            )
            free = model.column >= 0
            layout.deflection(free)[layout.deflection(loose)] = False
            model.set_free(free)
            self._hold_what_is_not_determined(model, state)

    def _warn(self, model: GlobeModel, state: Array) -> None:
        points, rows = self.network.points, model.observations
        self.warnings += self.grid.notes if self.grid else []
        measured = rows.kind == Kind.DISTANCE
        assumed = np.isnan(points.xyz[:, 2]) & ~model.unknown[:, 2]
        assumed &= np.isin(np.arange(len(points)), rows.ends[:, measured])
        if assumed.any():
            heights = model.layout.xyz(state)[assumed, 2]
            self.warnings.append(
                tr(
                    "No height is given for {points}. Distances are reduced as if they lay at "
                    "{heights} m; each 64 m off makes 10 ppm.",
                    points=listing(points.ids[assumed]),
                    heights="–".join(
                        dict.fromkeys(f"{h:.0f}" for h in (heights.min(), heights.max()))
                    ),
                )
            )
        if self.has_geoid:
            return
        levelled = np.isin(
            rows.kind, (Kind.HEIGHT_DIFFERENCE, Kind.ORTHOMETRIC_HEIGHT, Kind.SEA_LEVEL_DISTANCE)
        )
        geometric = np.isin(rows.kind, (*BASELINE, *GEOCENTRIC_POSITION, Kind.ELLIPSOIDAL_HEIGHT))
        tilted = model.known_deflection.any() or self.estimated.any()
        if self.chart.has_gravity_heights or (levelled.any() and (geometric.any() or tilted)):
            self.warnings.append(
                tr(
                    "There is no geoid, so levelled and ellipsoidal heights are taken as the "
                    "same. Give --geoid, or a geoid_height for each point."
                )
            )


def _estimated_deflections(network: Network) -> Array:
    """(n, 2): the ξ and η that are unknowns."""
    rows = network.observations.in_use()
    missing = np.isnan(network.points.deflection)

    def stations_with(*kinds: Kind) -> Array:
        return np.isin(np.arange(len(missing)), rows.station[np.isin(rows.kind, kinds)])

    astronomic = [stations_with(Kind.ASTRONOMIC_LATITUDE), stations_with(Kind.ASTRONOMIC_LONGITUDE)]
    sky = stations_with(Kind.SKY_DIRECTION, Kind.SKY_ZENITH, Kind.SKY_AZIMUTH)
    estimated = missing & (np.column_stack(astronomic) | sky[:, None])
    if network.settings.deflections == ESTIMATE:
        estimated |= missing & stations_with(Kind.ZENITH)[:, None]
    return estimated | np.column_stack([stations_with(Kind.XI), stations_with(Kind.ETA)])


def _nearest_heights(xyz: Array) -> Array:
    """A point with no height takes that of the nearest point that has one, or zero."""
    height = xyz[:, 2].copy()
    missing = np.isnan(height)
    if missing.all() or not missing.any():
        return np.nan_to_num(height)
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    height[missing] = height[~missing][KDTree(xyz[~missing, :2]).query(xyz[missing, :2])[1]]
    return height
