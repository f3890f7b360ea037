"""The steps from a capture's arrays to its rating: pair, check, equalise, check and decode."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dab_core import limits
from dab_core.capture.arrays import LEAST_SYMBOLS, as_samples, check_finite, checked_span
from dab_core.capture.checks.drift import check_coherent
from dab_core.capture.checks.neighbours import check_neighbours, try_taps
from dab_core.capture.checks.other_polarisation import (
    Excerpt,
    are_one_signal,
    check_other_polarisation,
)
from dab_core.capture.checks.own_value import check_own_value
from dab_core.capture.checks.stretches import Runs
from dab_core.capture.checks.time import Steadiness, check_time, snr_against_time
from dab_core.capture.density import Density, density_of
from dab_core.capture.equaliser import Equaliser
from dab_core.capture.estimates import Estimates, estimate_rates
from dab_core.capture.matching import PILOT
from dab_core.capture.pairing import Pairing, pair_up, unrelated
from dab_core.capture.pairs import Fit, Pairs, unit_points
from dab_core.capture.probabilities import probabilities_from
from dab_core.capture.repeats import repeats_of
from dab_core.capture.result import CaptureRating
from dab_core.capture.values import tally_of
from dab_core.limits import Doubt, InputError, Interval, Offer, argument_error, in_context
from dab_core.model import PMF, Constellation, as_constellation, counted
from dab_core.rating import rate_constellation

TAPS = Interval(0, 1023)
SENT_AS = ("points", "labels")
_NO_NOISE_DB = 135  # only the rounding of a copy, in single precision, is this small
_EXCERPT = 2000  # samples that a rating keeps for its plot

Tell = Callable[[float], object]


@dataclass(frozen=True)
class Request:
    """The arguments of `rate_capture` beside its arrays. `measure` checks them."""

    constellation: Constellation | PMF | None = None
    taps: int = 0
    span: tuple[int | None, int | None] | None = None
    sent_as: str = "points"


class Measurement(NamedTuple):
    """The rating of one polarisation, with what the command and the page show beside it."""

    rating: CaptureRating
    doubts: list[Doubt]
    received: int  # all its samples, rated or not
    estimates: Estimates
    density: Density | None
    over_time: tuple[list[int], list[float]]  # some samples' places, and the SNR in dB about each
    excerpt: Excerpt | None


class Measurements(NamedTuple):
    """The ratings of a capture's one or two polarisations."""

    polarisations: list[Measurement]
    doubts: list[Doubt]  # of them all, each once
    can_be_summed: bool


def measure(
    sent: Sequence[ArrayLike],
    received: Sequence[ArrayLike],
    request: Request,
    tell: Tell = lambda _: None,
    *,
    is_drawn: bool = False,
) -> Measurements:
    """Rate each polarisation. `tell` is given the share of the work that is done."""
    request = _checked(request)
    symbols = [as_samples("sent", values) for values in sent]
    samples = [as_samples("received", values) for values in received]
    if len(symbols) == 1:
        only = _Polarisation(symbols[0], samples, request).measured(tell, is_drawn)
        return Measurements([only], only.doubts, can_be_summed=False)

    def measured(index: int) -> Measurement:
        try:
            polarisation = _Polarisation(symbols[index], samples[:: 1 - 2 * index], request)
            return polarisation.measured(lambda done: tell((index + done) / 2), is_drawn)
        except InputError as error:
            hint = ""
            if error.argument == "received" and not error.offers and are_one_signal(*samples):
                hint = ". Both received polarisations are one signal twice"
            raise in_context(f"in polarisation {index + 1}, ", error, hint) from None

    first, second = measured(0), measured(1)
    assert first.excerpt is not None
    assert second.excerpt is not None
    twice = check_other_polarisation(first.excerpt, second.excerpt)
    doubts = [*([twice] if twice else []), *_merged(first.doubts, second.doubts)]
    return Measurements([first, second], doubts, can_be_summed=not twice)


def _checked(request: Request) -> Request:
    """Return `request` with a `Constellation` and a plain int, or refuse an argument."""
    named = request.constellation
    return Request(
        None if named is None else as_constellation("constellation", named),
        TAPS.integer("taps", request.taps),
        request.span,
        limits.one_of("sent_as", request.sent_as, SENT_AS),
    )


def _merged(first: list[Doubt], second: list[Doubt]) -> list[Doubt]:
    """Return the doubts of both polarisations. One that only one of them has says which."""
    merged = [doubt for doubt in first if doubt in second]
    for number, doubts in enumerate([first, second], 1):
        lead = f"Polarisation {number}: "
        merged += [Doubt(lead + d.reason, d.offers) for d in doubts if d not in merged]
    return merged


class _Polarisation:
    """The symbols of one polarisation, paired with their samples and given their probabilities."""

    def __init__(
        self, sent: NDArray[Any], received: Sequence[NDArray[Any]], request: Request
    ) -> None:
        assert not isinstance(request.constellation, PMF)
        self._request = request
        self._received = received
        self._places = checked_span(request.span, min(map(len, received)))
        check_finite("sent", sent, range(len(sent)))
        for samples in received:
            check_finite("received", samples, self._places)
        self._pairing = pair_up(
            sent, received, self._places, request.constellation, request.sent_as
        )
        self._doubts = [*self._pairing.symbols.doubts, *_on_the_rest(self._pairing)]
        self._take_probabilities()

    def _take_probabilities(self) -> None:
        """Settle the probabilities from the fresh symbols, and put the points at unit power."""
        given, pairs = self._pairing.symbols.constellation, self._pairing.pairs
        numbers = pairs.numbers[pairs.numbers != PILOT]
        self._repeats = repeats_of(numbers)
        tally = tally_of(numbers[self._repeats.is_fresh], len(given))
        if np.count_nonzero(tally) < 2:
            raise InputError("the rated symbols have only one value, which carries nothing", "sent")
        self._probabilities = probabilities_from(tally, given)
        as_sent = Constellation(given.points, self._probabilities.values, given.labels)
        points, self._mean, self._deviation = unit_points(as_sent)
        rated_points = points[:-1].real if given.dimensions == 1 else points[:-1]
        self._constellation = Constellation(rated_points, as_sent.probabilities, given.labels)
        self._points = points
        is_conjugated = self._pairing.alignment.is_conjugated
        self._raw = replace(pairs, points=points.conj() if is_conjugated else points)
        if self._request.constellation and self._probabilities.are_estimated:
            self._doubts.append(
                Doubt(
                    "The symbols were not sent with the constellation's probabilities, so those"
                    f" are estimated from their frequencies: H(X) = {as_sent.entropy:.4f} bits."
                )
            )

    def measured(self, tell: Tell, is_drawn: bool) -> Measurement:
        """Check the model, equalise if that is asked for, and decode."""
        taps = self._request.taps
        runs = Runs(self._raw, self._raw.fit())
        raw_fit = runs.fit
        if raw_fit.snr_db > _NO_NOISE_DB:
            raise InputError("received has no noise: it is a copy of sent", "received")
        check_coherent(runs, self._pairing.alignment.strength)
        is_plain = self._pairing.alignment.is_plain
        steadiness = self._check_time(runs, "" if is_plain and not taps else " before equalising")
        steady = self._raw.part(steadiness.start, steadiness.stop)
        if not taps and not is_plain:
            raise self._need_of_an_equaliser(steady, steadiness)
        rated_steady = steady
        if taps:
            equalised = self._equalised(lambda done: tell(0.7 * done))
            runs = Runs(equalised, equalised.fit())
            if not steadiness.doubt:
                steadiness = self._check_time(runs, "")
                if steadiness.doubt:
                    steady = _alongside(self._raw, equalised.part(*steadiness[1:]))
            rated_steady = _alongside(equalised, steady)
        findings = self._findings(steadiness, rated_steady, steady)
        if runs.fit.snr_db < limits.SNR_DB.low:
            raise _too_weak(runs.fit, findings)

        start = 0.7 if taps else 0
        rating, estimates = self._rated(runs, raw_fit, lambda x: tell(start + (1 - start) * x))
        return Measurement(
            rating,
            [*self._doubts, *findings],
            len(self._received[0]),
            estimates,
            density_of(runs.pairs, runs.fit) if is_drawn else None,
            snr_against_time(runs),
            Excerpt.of(runs.pairs, runs.fit) if len(self._received) > 1 else None,
        )

    def _check_time(self, runs: Runs, when: str) -> Steadiness:
        """Return what the check against time finds in `runs`."""
        return check_time(
            runs, self._places, lambda places: _other_delay(self._pairing, places), when
        )

    def _equaliser(self, raw: Pairs) -> Equaliser:
        """Return the equaliser for the symbols of `raw`, which are a part of all."""
        return Equaliser(replace(raw, points=self._points), self._received)

    def _equalised(self, tell: Tell) -> Pairs:
        """Return the pairs after the equaliser, or refuse a filter that is too long."""
        taps, equaliser = self._request.taps, self._equaliser(self._raw)
        most = equaliser.most_taps()
        if taps > most:
            trial = try_taps(equaliser)
            period = self._repeats.period
            why = f"{len(self._raw):,} symbols can fit no more"
            if period and most == period - 1:
                why = f"more would reach the next repeat of the pattern of {period:,} symbols"
            raise argument_error(
                "taps",
                f"must be at most {most} here, not {taps}: {why}",
                [{"taps": trial.taps}] if trial else [],
            )
        return equaliser.equalised(taps, tell)

    def _need_of_an_equaliser(self, steady: Pairs, steadiness: Steadiness) -> InputError:
        """Return the refusal of samples that only the equaliser can rate."""
        alignment, causes = self._pairing.alignment, []
        if alignment.samples_per_symbol > 1:
            causes.append(f"it has {alignment.samples_per_symbol} samples a symbol")
        if alignment.is_conjugated:
            causes.append("it is conjugated, or its I and Q are swapped")
        if alignment.source:
            causes.append("the symbols are in the other polarisation")
        reason = f"received does not follow sent as it is: {', and '.join(causes)}"
        trial = try_taps(self._equaliser(steady))
        if trial is None:
            return InputError(reason, "received")
        if trial.snr_db < limits.SNR_DB.low and not steadiness.doubt:
            return unrelated()
        reason += (
            f". On {trial.symbols:,} symbols, an equaliser of {counted(trial.taps, 'tap')} gives"
            f" {trial.snr_db:.2f} dB"
        )
        if steadiness.doubt:
            reason += f". {steadiness.doubt.reason.removesuffix('.')}"
        return InputError(reason, "received", [_span_offer(steadiness) | {"taps": trial.taps}])

    def _findings(self, steadiness: Steadiness, rated: Pairs, raw: Pairs) -> list[Doubt]:
        """Return what the residual depends on. `rated` and `raw` are of the steady stretch."""
        findings = [steadiness.doubt] if steadiness.doubt else []
        if findings and self._request.taps:
            return findings  # the fault has spoilt the filter too, and so all that it leaves
        linear = check_neighbours(rated, self._equaliser(raw), self._request.taps)
        if linear:  # which would also pass for a dependence on the symbol's own value
            offers = [_span_offer(steadiness) | offer for offer in linear.offers]
            return [*findings, Doubt(linear.reason, offers)]
        advice = ""
        if self._pairing.may_be_labels:
            advice = " If sent has labels, name the constellation that they belong to."
        elif self._request.sent_as == "labels" and self._request.constellation:
            advice = " The constellation may have other labels than those that were sent."
        by_value = check_own_value(rated, advice)
        return [*findings, by_value] if by_value else findings

    def _rated(self, runs: Runs, raw_fit: Fit, tell: Tell) -> tuple[CaptureRating, Estimates]:
        """Return the rating of the pairs of `runs`. `raw_fit` is the fit before any equaliser."""
        pairs, fit, constellation = runs.pairs, runs.fit, self._constellation
        predicted = None
        if fit.snr_db <= limits.SNR_DB.high:
            predicted = rate_constellation(constellation, fit.snr_db)
        repeats = self._repeats
        if len(pairs) < len(self._raw):
            repeats = repeats_of(pairs.numbers[pairs.numbers != PILOT])
        estimates = estimate_rates(
            pairs, fit, constellation, self._probabilities, repeats, predicted, tell
        )
        gain = raw_fit.gain / self._deviation
        mean = self._mean.conjugate() if self._pairing.alignment.is_conjugated else self._mean
        offset = (
            raw_fit.offset - gain * mean if abs(mean) > 1e-12 * self._deviation else raw_fit.offset
        )
        is_real = not np.iscomplexobj(self._received[0])
        excerpt = pairs.samples[:: -(-len(pairs) // _EXCERPT)].astype(complex)
        by_symbol, by_bit = estimates.by_symbol, estimates.by_bit
        rating = CaptureRating(
            snr_db=fit.snr_db,
            rate=by_symbol.rate,
            rate_error=by_symbol.error,
            bit_metric_rate=by_bit.rate if by_bit else None,
            bit_metric_rate_error=by_bit.error if by_bit else None,
            ngmi=estimates.ngmi,
            bit_error_rate=estimates.bit_error_rate,
            delay=self._delay(),
            gain=gain.real if is_real else gain,
            is_cyclic=self._pairing.is_cyclic,
            symbols=repeats.length,
            predicted=predicted,
            offset=offset.real if is_real else offset,
            span=(pairs.first, min(pairs.place(len(pairs)), self._places.stop)),
            samples_per_symbol=pairs.step,
            taps=self._request.taps,
            constellation=constellation,
            excerpt=pairs.normalised(excerpt, fit),
        )
        return rating, estimates

    def _delay(self) -> int:
        """Return the delay. Of those that are the same to a cyclic capture, it is the shortest."""
        alignment = self._pairing.alignment
        if not self._pairing.is_cyclic:
            return alignment.delay
        period = len(self._pairing.symbols.numbers) * alignment.samples_per_symbol
        return (alignment.delay + period // 2) % period - period // 2


def _alongside(whole: Pairs, other: Pairs) -> Pairs:
    """Return the part of `whole` that has the same symbols as `other`."""
    start = (other.first - whole.first) // whole.step
    return whole.part(max(start, 0), start + len(other))


def _span_offer(steadiness: Steadiness) -> Offer:
    """Return the offer of the steady stretch, on which other findings were measured, if any."""
    doubt = steadiness.doubt
    return dict(doubt.offers[0]) if doubt and doubt.offers else {}


def _other_delay(pairing: Pairing, places: range) -> int | None:
    """Return the delay of the samples at `places`, if they follow at another than the rest."""
    alignment = pairing.alignment
    delay = replace(pairing.search, places=places).delay_in_form(alignment)
    period = len(pairing.symbols.numbers) * alignment.samples_per_symbol
    return None if delay is None or (delay - alignment.delay) % period == 0 else delay


def _on_the_rest(pairing: Pairing) -> list[Doubt]:
    """Return a doubt for the samples at each end that are left out, and that may hold a frame."""
    pairs, places = pairing.pairs, pairing.search.places
    frame = len(pairing.symbols.numbers) * pairs.step
    doubts = []
    for rest in range(places.start, pairs.first), range(pairs.place(len(pairs)), places.stop):
        if len(rest) < LEAST_SYMBOLS * pairs.step:
            continue
        lead = f"Samples {rest.start}:{rest.stop} are not rated."
        delay = _other_delay(pairing, rest)
        if delay is not None:
            reason = f"{lead} They follow what was sent too, but at another delay, {delay:,}."
            doubts.append(Doubt(reason, [{"span": (rest.start, rest.stop)}]))
        elif len(rest) >= 0.9 * frame:
            doubts.append(
                Doubt(f"{lead} They could hold a frame, but do not follow what was sent.")
            )
    return doubts


def _too_weak(fit: Fit, findings: list[Doubt]) -> InputError:
    """Return the refusal of an SNR that is too low to be rated, with what may have caused it."""
    reason = f"the SNR is {fit.snr_db:.1f} dB, and it must be at least {limits.SNR_DB.low} dB"
    if not findings:
        return InputError(reason, "received")
    return InputError(f"{reason}. {findings[0].reason}", "received", findings[0].offers)
