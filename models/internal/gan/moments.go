package gan

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models/internal/check"
	"github.com/saddle/saddle/models/internal/dense"
)

// Moments is data with its covariance in standardised units, in which its mean is 0.
type Moments struct {
	*Data
	Covariance dense.Matrix
	// Stretch evens out the directions in which that covariance is very thin or wide, where play would crawl or overshoot. Shrink undoes it.
	Stretch, Shrink dense.Matrix
}

// The variances between which a direction is left as it is.
const thinnest, widest = 0.05, 4

func newMoments(d *Data, covariance dense.Matrix) *Moments {
	variances, vectors := covariance.Eigen()
	m := &Moments{d, covariance, dense.Identity(covariance.Rows), dense.Identity(covariance.Rows)}
	for j, variance := range variances {
		if v := vectors.ColView(j); (variance < thinnest || variance > widest) && variance > 1e-10 { // one with no variance needs none
			factor := math.Sqrt(min(max(variance, thinnest), widest) / variance)
			m.Stretch = rankOne(m.Stretch, factor-1, v)
			m.Shrink = rankOne(m.Shrink, 1/factor-1, v)
		}
	}
	return m
}

func rankOne(m dense.Matrix, c float64, v mat.Vector) dense.Matrix {
	sum := m.Gonum()
	sum.RankOne(sum, c, v, v)
	return m
}

// gaussian is the distribution of mean + z·root.
type gaussian struct {
	mean []float64
	root dense.Matrix
}

func (g gaussian) Width() int { return len(g.mean) }

func (g gaussian) Sample(dst []float64, rng *rand.Rand) {
	dense.Random(len(dst)/g.Width(), g.Width(), rng.NormFloat64).TimesInto(dst, g.root)
	for row := range slices.Chunk(dst, g.Width()) {
		floats.Add(row, g.mean)
	}
}

// RandomMoments returns a Gaussian with a standard normal mean, whose covariance is I/4 + AᵀA for an A of variance 1/size.
func RandomMoments(size int, rng *rand.Rand) *Moments {
	mean, a := dense.Random(1, size, rng.NormFloat64).Data, dense.Random(size, size, rng.NormFloat64)
	d := &Data{Fingerprint: fmt.Sprintf("%d %.6g", size, mean[0]), format: format{shift: mean, scale: make([]float64, size)}}
	covariance := a.T().Times(a)
	floats.Scale(1/float64(size), covariance.Data)
	for j := range size {
		covariance.Row(j)[j] += 0.25
		d.columns, d.scale[j] = append(d.columns, fmt.Sprint("x", j+1)), math.Sqrt(covariance.Row(j)[j])
	}
	var cholesky mat.Cholesky
	cholesky.Factorize(mat.NewSymDense(size, covariance.Data))
	root := dense.Zeros(size, size)
	root.Gonum().Copy(cholesky.RawU())
	d.source = gaussian{mean, root}
	for j, scale := range d.scale {
		floats.Div(covariance.Row(j), d.scale)
		floats.Scale(1/scale, covariance.Row(j))
	}
	return newMoments(d, covariance)
}

// MomentsOf returns those of all of a table's rows.
func MomentsOf(t *datasets.Table) (*Moments, error) {
	if err := check.Table(t); err != nil {
		return nil, err
	}
	d := &Data{source: t, Fingerprint: check.Fingerprint(t.Values), format: format{columns: t.Columns}}
	if d.fitScaling(t.Values); slices.Max(d.scale) == 0 {
		return nil, errors.New("every column is constant, so there is no covariance to learn")
	}
	rows := dense.New(t.Rows, t.Width(), slices.Clone(t.Values))
	d.standardise(rows.Data)
	_, covariance := moments(rows)
	return newMoments(d, covariance), nil
}

// moments returns the means of the rows and of their outer squares.
func moments(rows dense.Matrix) (first []float64, second dense.Matrix) {
	second = rows.T().Times(rows)
	floats.Scale(1/float64(rows.Rows), second.Data)
	return rows.T().TimesVector(dense.Filled(rows.Rows, 1/float64(rows.Rows))), second
}

// Sampled returns the first and second moments of a standardised and stretched batch, which it draws into rows.
func (m *Moments) Sampled(rows dense.Matrix, rng *rand.Rand) (first []float64, second dense.Matrix) {
	m.source.Sample(rows.Data, rng)
	m.standardise(rows.Data)
	return moments(rows.Times(m.Stretch))
}

// Errors returns how far a standardised mean and covariance are off, relative to the spread and the covariance of the data.
func (m *Moments) Errors(mean []float64, covariance dense.Matrix) (ofMean, ofCovariance float64) {
	return floats.Norm(mean, 2) / math.Sqrt(mat.Trace(m.Covariance.Gonum())),
		floats.Distance(covariance.Data, m.Covariance.Data, 2) / floats.Norm(m.Covariance.Data, 2)
}

// Restored returns a standardised mean and covariance in the data's units.
func (m *Moments) Restored(mean []float64, covariance dense.Matrix) ([]float64, dense.Matrix) {
	mean, covariance = slices.Clone(mean), covariance.Clone()
	m.restore(mean)
	for j, scale := range m.scale {
		floats.Mul(covariance.Row(j), m.scale)
		floats.Scale(scale, covariance.Row(j))
	}
	return mean, covariance
}

// Ellipse returns the points two standard deviations from the mean, in the first two columns.
func Ellipse(mean []float64, covariance dense.Matrix) (points [][2]float64) {
	a, b := math.Sqrt(covariance.Row(0)[0]), 0.0
	if a > 0 {
		b = covariance.Row(0)[1] / a
	}
	c := math.Sqrt(max(covariance.Row(1)[1]-b*b, 0))
	for i := range 101 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 50)
		points = append(points, [2]float64{mean[0] + 2*a*cos, mean[1] + 2*(b*cos+c*sin)})
	}
	return points
}
