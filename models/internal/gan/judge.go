package gan

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/internal/random"
	"github.com/saddle/saddle/models/internal/dense"
)

// mixtureSamples is the number of points on which a mixture is scored.
const mixtureSamples = 10_000

// Judge scores a generator, always on the same latent points, which training never sees.
type Judge struct {
	data         *Data
	generator    *Generator
	streams      *random.Streams
	samples      []float64
	Mixture      *datasets.Mixture // nil for other data
	slicer       *slicer
	floor        float64
	frechet      *frechet       // nil but for images
	neighbours   *neighbourhood // nil but for an encoded table
	tooClose     bool           // the last samples lay nearer to the training rows than held-out rows do
	distance     float64        // their sliced distance
	frechetFloor float64
	variety      float64 // of the last samples, as a share of the data's variance
	missesModes  bool
}

func NewJudge(seed uint64, data *Data, generator *Generator) *Judge {
	j := &Judge{data: data, generator: generator, streams: random.New(seed)}
	if j.Mixture, _ = data.source.(*datasets.Mixture); j.Mixture != nil {
		j.samples = make([]float64, 2*mixtureSamples)
		return j
	}
	j.samples = make([]float64, len(data.heldOut))
	j.slicer = newSlicer(j.standardised(data.heldOut), data.source.Width(), j.streams.At(random.Scoring, 1))
	j.floor = j.slicer.distance(j.standardised(data.seen))
	if data.codec != nil {
		j.neighbours = newNeighbourhood(data)
	}
	if data.image != [2]int{} {
		j.frechet = newFrechet(j.standardised(data.heldOut), data.Shape())
		j.frechetFloor = j.frechet.distance(j.standardised(data.seen))
	}
	return j
}

func (j *Judge) standardised(rows []float64) []float64 {
	rows = slices.Clone(rows)
	j.data.standardise(rows)
	return rows
}

// Score returns the scores' names and values.
func (j *Judge) Score() (names []string, values []float64, err error) {
	if err := j.generator.Sample(j.samples, j.streams.At(random.Scoring, 0)); err != nil {
		return nil, nil, err
	}
	names, values = j.scoreSamples()
	return names, values, nil
}

func (j *Judge) scoreSamples() (names []string, values []float64) {
	if j.variety = j.variance(j.samples) / j.variance(j.data.heldOut); j.Mixture == nil {
		samples := j.standardised(j.samples)
		j.distance = j.slicer.distance(samples)
		names, values = []string{"sliced_wasserstein", "sliced_wasserstein_floor"}, []float64{j.distance, j.floor}
		if j.frechet != nil {
			names, values = append(names, "frechet", "frechet_floor"), append(values, j.frechet.distance(samples), j.frechetFloor)
		}
		if j.neighbours != nil {
			closeness := j.neighbours.closeness(j.samples)
			names, values = append(names, "closeness"), append(values, closeness)
			j.tooClose = j.neighbours.isTooClose(closeness)
		}
		return names, values
	}
	c := j.Mixture.Score(j.samples)
	// A mode that is only blurred for now still has its share of the samples.
	j.missesModes = c.HighQuality > 0.5 && c.Modes < len(j.Mixture.Centers) && c.ReverseKL > 0.7/float64(len(j.Mixture.Centers))
	return []string{"modes", "high_quality", "spread", "reverse_kl"}, []float64{float64(c.Modes), c.HighQuality, c.Spread, c.ReverseKL}
}

// variance returns the summed variance of the standardised columns of the first few rows.
func (j *Judge) variance(rows []float64) float64 {
	width := j.data.source.Width()
	rows = j.standardised(rows[:min(len(rows), 200*width)])
	n, means := float64(len(rows)/width), make([]float64, width)
	for row := range slices.Chunk(rows, width) {
		floats.AddScaled(means, 1/n, row)
	}
	return floats.Dot(rows, rows)/n - floats.Dot(means, means)
}

// farFromData is the sliced distance, in floors, beyond which samples are no fair copy of the training rows, which would score about 1.
const farFromData = 2

// Warnings names what looked wrong in the samples that were last scored.
func (j *Judge) Warnings() []string {
	switch {
	case j.variety < 0.1:
		return []string{"the generator has collapsed: its samples have under a tenth of the data's variance"}
	case j.tooClose && j.distance > farFromData*j.floor:
		return []string{"the closeness is high, but the samples do not match the data's distribution yet: an undertrained generator scores so without copying, so train longer before you judge by it"}
	case j.tooClose:
		return []string{"the samples lie closer to the training rows than held-out rows do: unless it is still undertrained, the generator copies them, so stop training earlier or give it more rows"}
	case j.missesModes:
		return []string{"the generator has collapsed in part: its samples are sharp but miss some modes"}
	}
	return nil
}

// Pictured returns samples and data for a picture, which needs more rows than a small table holds out.
func (j *Judge) Pictured() (samples, data *datasets.Table, err error) {
	return Pictured(j.data, j.generator, max(len(j.samples)/j.data.source.Width(), maxHeldOut), j.streams)
}

// Pictured returns so many samples, always from the same latent points, and rows of the data.
func Pictured(d *Data, g *Generator, rows int, streams *random.Streams) (samples, data *datasets.Table, err error) {
	samples, data = d.table(make([]float64, rows*len(d.columns))), d.table(make([]float64, min(rows, maxHeldOut)*len(d.columns)))
	d.source.Sample(data.Values, streams.At(random.Scoring, 2))
	return samples, data, g.Sample(samples.Values, streams.At(random.Scoring, 0))
}

// directions is the number of random lines that the sliced distance averages over.
const directions = 64

// slicer measures the sliced Wasserstein distance to fixed rows: the mean, over
// random lines, of the 1-Wasserstein distance between the projections.
type slicer struct {
	lines     dense.Matrix
	reference []float64
}

func newSlicer(rows []float64, width int, rng *rand.Rand) *slicer {
	s := &slicer{lines: dense.Random(directions, width, rng.NormFloat64)}
	for line := range slices.Chunk(s.lines.Data, width) {
		floats.Scale(1/floats.Norm(line, 2), line)
	}
	s.reference = s.project(rows)
	return s
}

// project returns the sorted positions of the rows on each line in turn.
func (s *slicer) project(rows []float64) []float64 {
	n := len(rows) / s.lines.Columns
	positions := s.lines.Times(dense.New(n, s.lines.Columns, rows).T()).Data
	for line := range slices.Chunk(positions, n) {
		slices.Sort(line)
	}
	return positions
}

// distance takes as many rows as the reference has.
func (s *slicer) distance(rows []float64) float64 {
	return floats.Distance(s.project(rows), s.reference, 1) / float64(len(s.reference))
}
