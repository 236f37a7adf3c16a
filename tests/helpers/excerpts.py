"""A check that a preview which is worked out for a few patients says all that the whole clinic's does."""

from ncd_hybrid._clinic.desk import first_answer
from ncd_hybrid._clinic.desk.desk import Desk


def said(preview):
    visits = {
        visit.patient + str([(a.day, a.start, a.operator) for a in visit.before + visit.after])
        for visit in preview._visits
    }
    fates = (set(each) for each in (preview.left_out, preview.lost))
    return visits, *fates, set(preview.notes), +preview.counts, list(preview.rows()), preview.warnings


def comparing_excerpts(monkeypatch):
    """Compare each excerpt's preview with the next one. Return a list that grows by the excerpts' sizes."""
    sizes, waiting, real = [], [], Desk._preview

    def preview(desk, now, candidate, occasion):
        made = real(desk, now, candidate, occasion)
        if waiting:
            assert said(waiting.pop()) == said(made)
        if candidate.found.stage == "excerpt":
            sizes.append(len(candidate.found.patients))
            waiting.append(made)
        return made

    monkeypatch.setattr(Desk, "_preview", preview)
    monkeypatch.setattr(first_answer, "_MOST_TOUCHED", 1)
    return sizes
