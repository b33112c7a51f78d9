package train

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sirupsen/logrus"

	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/train/internal/keys"
	"github.com/saddle/saddle/train/internal/report"
)

func (t *trainer) logStart() {
	fields := logrus.Fields{
		"opt": t.method.Traits().Name, "extras": cmp.Or(strings.Join(t.extras, ", "), "none"),
		"eta": t.solver.StepSize(), "iterations": t.total,
	}
	if rho := t.settings.Rho; rho != 0 {
		fields["rho"] = rho
	}
	if t.setupCalls > 0 {
		fields["setup_calls"] = t.setupCalls
	}
	if sampling := t.sampling(); sampling != "" {
		fields["batches"] = sampling
	}
	if t.Dir != "" {
		fields["out"] = t.Dir
	}
	if t.Resume {
		t.Logger.WithFields(fields).WithField("step", t.steps()).Info("resuming")
	} else {
		t.Logger.WithFields(fields).Info("training")
	}
	for _, caution := range t.cautions {
		t.warn(caution)
	}
}

// sampling says which form of a two-call method runs on minibatches.
func (t *trainer) sampling() string {
	switch {
	case !t.noisy || t.traits.Calls == 1:
		return ""
	case t.SameBatch:
		return "same"
	}
	return "independent"
}

func (t *trainer) logEpoch(e Epoch) {
	t.bar.Clear()
	if t.logsInfo() {
		fields := logrus.Fields{}
		unscored := e
		unscored.Scores = nil
		for _, c := range t.columns(unscored) {
			if !c.detail {
				fields[c.Name] = logValue(c.Value)
			}
		}
		maps.Copy(fields, t.residualFields(e.Residual))
		for _, s := range e.Scores {
			fields[keys.Free(s.Name, func(key string) bool { return fields[key] != nil })] = logValue(s.Value)
		}
		t.Logger.WithFields(fields).Info("epoch")
	}
	t.bar.Describe("residual " + report.Reading(e.Residual.Low, e.Residual.High))
	if e.Residual.UpperBound {
		t.warn("the exact tangent residual is not known for one of the proximal operators, so the residual shown is an upper bound")
	}
}

// logWarnings logs what the game finds wrong at an epoch.
func (t *trainer) logWarnings(e Epoch) error {
	if t.game.Warnings == nil || e.Steps <= t.total/10 { // a young model is allowed to look bad
		return nil
	}
	return t.askGame(func() error {
		for _, warning := range t.game.Warnings(e.Losses, e.Scores) {
			t.warn(warning)
		}
		return nil
	})
}

// residualFields shows people only what is resolved of a residual on minibatches.
func (t *trainer) residualFields(r optim.Residual) logrus.Fields {
	if !t.isSampled() {
		return logrus.Fields{"residual": logValue(r.Tangent)}
	}
	return logrus.Fields{"residual": reading(r), "residual_low": logValue(r.Low), "residual_high": logValue(r.High)}
}

// A reading is text for people, and the residual of the mean field for programs.
type reading optim.Residual

func (r reading) String() string { return report.Reading(r.Low, r.High) }

func (r reading) MarshalJSON() ([]byte, error) { return jsonNumber(r.Tangent), nil }

// logsInfo lets a quiet run with short epochs skip building its log lines.
func (t *trainer) logsInfo() bool {
	switch logger := t.Logger.(type) {
	case *logrus.Logger:
		return logger.IsLevelEnabled(logrus.InfoLevel)
	case *logrus.Entry:
		return logger.Logger.IsLevelEnabled(logrus.InfoLevel)
	}
	return true
}

// logValue is a count as it is, and any other number to six digits.
type logValue float64

func (v logValue) String() string {
	return string(appendNumber(nil, float64(v), 6))
}

func (v logValue) MarshalJSON() ([]byte, error) { return jsonNumber(float64(v)), nil }

// warn logs each message once, and keeps it for the report.
func (t *trainer) warn(message string) {
	if !slices.Contains(t.warnings, message) {
		t.warnings = append(t.warnings, message)
		t.Logger.Warn(message)
	}
}

func (t *trainer) logEnd(r Result) {
	if r.Status.failed() {
		return
	}
	if r.Status == Finished && t.Tolerance > 0 {
		t.warn(t.missedWarning(r.Last.Residual))
	}
	if r.Status == Converged && t.isToleranceLoose(r.Last.Residual.Tangent) {
		t.warn(fmt.Sprintf("the tolerance %.3g is met though the residual has hardly fallen; a tolerance of %.3g suits the size of this problem", t.Tolerance, t.game.Tolerance))
	}
	cost := logrus.Fields{"calls": r.Last.Calls, "seconds": logValue(r.Last.Seconds)}
	if t.game.Sum != nil {
		cost["passes"] = logValue(r.Last.Passes)
	}
	t.Logger.WithFields(cost).WithFields(t.residualFields(r.Last.Residual)).Info(r.Status)
}

// missedWarning says why a run has finished short of its tolerance.
func (t *trainer) missedWarning(r optim.Residual) string {
	switch {
	case t.proven():
		return t.roundingWarning(r.Tangent)
	case t.isSampled():
		return fmt.Sprintf("the budget is spent, and the residual (%v) is not shown to be within the tolerance %.3g", reading(r), t.Tolerance)
	case r.Tangent <= t.Tolerance:
		return fmt.Sprintf("the budget is spent; the residual %.3g is within the tolerance %.3g, but a part of the problem that is in smaller units is not solved yet", r.Tangent, t.Tolerance) + t.failureNote()
	}
	return fmt.Sprintf("the budget is spent, and the residual %.3g is above the tolerance %.3g", r.Tangent, t.Tolerance) + t.failureNote()
}

// isToleranceLoose reports whether a residual has met the run's tolerance only because that is far above the game's own.
func (t *trainer) isToleranceLoose(residual float64) bool {
	own := t.game.Tolerance
	return own > 0 && t.Tolerance > own && residual > max(own, t.FirstResidual/clearFall)
}
