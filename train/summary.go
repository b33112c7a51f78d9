package train

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saddle/saddle/train/internal/fit"
	"github.com/saddle/saddle/train/internal/keys"
	"github.com/saddle/saddle/train/internal/report"
)

// summary returns summary.json. After a divergence, steps and calls say when it
// came, and the residual is the last finite one.
func (t *trainer) summary(r Result, steps, calls int, cause error) []byte {
	all, after := t.runKeys(r, steps, calls, cause)
	for _, m := range gameKeys(r) {
		repeated := slices.ContainsFunc(all, func(other member) bool { return other.key == m.key && bytes.Equal(other.value, m.value) })
		if repeated { // as a score may be in the answer
			continue
		}
		key := keys.Free(m.key, func(key string) bool { return all.has(key) || after.has(key) })
		if key != m.key {
			t.warn(fmt.Sprintf("summary.json already has a key %q, so the game's is named %q", m.key, key))
		}
		all.set(key, m.value)
	}
	var text bytes.Buffer
	_ = json.Indent(&text, append(all, after...).json(), "", "  ") // it is valid
	return append(text.Bytes(), '\n')
}

// gameKeys returns the scores and the answer.
func gameKeys(r Result) (o object) {
	if r.Status.failed() {
		return nil
	}
	for _, n := range slices.Concat(r.Last.Scores, r.Answer.Numbers) {
		o.set(n.Name, jsonNumber(n.Value))
	}
	for _, v := range r.Answer.Vectors {
		o.set(v.Name, jsonVector(v))
		if v.Listed {
			labels, _ := json.Marshal(v.Labels) // strings always encode
			o.set(v.Name+"_labels", labels)
		}
	}
	if r.Answer.Rows != nil {
		numbers, _ := json.Marshal(append([]int{}, r.Answer.Rows.SetAside()...)) // whole numbers always encode
		o.set("set_aside", numbers)
	}
	return o
}

// runKeys returns what the summary has before the game's keys, and after them.
func (t *trainer) runKeys(r Result, steps, calls int, cause error) (before, after object) {
	before.set("status", jsonString(string(r.Status)))
	before.set("steps", jsonNumber(float64(steps)))
	before.set("calls", jsonNumber(float64(calls)))
	if t.game.Sum != nil {
		before.set("passes", jsonNumber(t.passes(calls)))
	}
	before.set("seconds", jsonNumber(r.Last.Seconds))
	before.set("residual", jsonNumber(r.Last.Residual.Tangent))
	if t.isSampled() {
		before.set("residual_noise", jsonNumber(r.Last.Residual.Noise))
	}
	if r.Last.Residual.UpperBound {
		after.set("residual_is_upper_bound", []byte("true"))
	}
	after.set("opt", jsonString(t.method.Traits().Name))
	after.set("extras", jsonString(strings.Join(t.extras, ", ")))
	if t.finishes {
		after.set("pivots", jsonNumber(float64(r.Pivots)))
		after.set("exact", strconv.AppendBool(nil, t.Exact && !t.lostToRounding(r.Last)))
	}
	after.set("eta", jsonNumber(t.settings.Step))
	after.set("adaptive_step", strconv.AppendBool(nil, t.settings.AdaptiveStep))
	if sampling := t.sampling(); sampling != "" {
		after.set("batches", jsonString(sampling))
	}
	if t.isSampled() {
		after.set("residual_low", jsonNumber(r.Last.Residual.Low))
		after.set("residual_high", jsonNumber(r.Last.Residual.High))
	}
	if r.Status.failed() {
		after.set("message", jsonString(cause.Error()))
	}
	return before, after
}

// page returns what the run's report shows.
func (t *trainer) page(r Result, cause error) report.Run {
	var players []string
	for _, p := range t.players {
		players = append(players, p.Name)
	}
	frames := t.Frames
	if n := len(frames); n > 0 && frames[n-1].Calls < r.Last.Calls && r.Answer.Samples != nil {
		frames = append(slices.Clip(frames), report.NewFrame(r.Last.Calls, r.Answer))
	}
	warnings := t.warnings
	if r.Status.failed() {
		warnings = append([]string{cause.Error()}, warnings...)
	}
	if r.Status == NoSolution {
		r.Last.Scores = nil // a game's value would read as an answer
	}
	return report.Run{
		Title: t.Title, Players: players, Frames: frames, Warnings: warnings, Low: r.Last.Residual.Low, High: r.Last.Residual.High,
		Method: t.method.Traits().Name, Extras: cmp.Or(strings.Join(t.extras, ", "), "none"), Status: string(r.Status),
		ExactAt: t.ExactAt, ExactFrom: t.ExactFrom, Sampled: t.isSampled(), InPasses: t.gradients == fit.FiniteSum, Bounded: t.hasBound(),
		BestIterate: t.guarantee.BestIterate, Scores: r.Last.Scores, Answer: r.Answer, Config: t.Config, Command: t.Command,
	}
}
