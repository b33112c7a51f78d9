package prox_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/saddle/saddle/internal/testing/proxtest"
	"github.com/saddle/saddle/optim/prox"
)

var (
	inf    = math.Inf(1)
	normal = []float64{1, -2, 0, 0.3, 3}
)

var cases = []proxtest.Case{
	elasticCase(prox.None(), 3, 0, 0),
	elasticCase(prox.L1(0.3), 6, 0.3, 0),
	elasticCase(prox.L1(0), 1, 0, 0),
	elasticCase(prox.SquaredL2(0.7), 4, 0, 0.7),
	elasticCase(prox.ElasticNet(0.3, 2), 6, 0.3, 2),
	groupCase(prox.L2(0.6), 5, 0.6, 5),
	groupCase(prox.L2(0.6), 1, 0.6, 1),
	groupCase(prox.L2(0), 2, 0, 2),
	groupCase(prox.GroupL1(0.4, 3), 9, 0.4, 3),
	groupCase(prox.GroupL1(0.4, 1), 1, 0.4, 1),
	barrierCase(4, 0.2),
	boxCase(prox.NonNegative(), 5, 0, inf),
	boxCase(prox.Box(-0.01, 0.01), 5, -0.01, 0.01),
	boxCase(prox.Box(-inf, 0.3), 5, -inf, 0.3),
	boxCase(prox.Box(0.1, 0.1), 1, 0.1, 0.1),
	l1BallCase(7, 1.3),
	l1BallCase(1, 0.1),
	l1BallCase(3, 0),
	l2BallCase(5, 0.7),
	l2BallCase(1, 0.1),
	l2BallCase(3, 0),
	simplexCase(prox.Simplex(), 1, inf),
	simplexCase(prox.Simplex(), 2, inf),
	simplexCase(prox.Simplex(), 40, inf),
	simplexCase(prox.CappedSimplex(0.3), 7, 0.3),
	simplexCase(prox.CappedSimplex(0.25), 8, 0.25),
	simplexCase(prox.CappedSimplex(1.0/49), 49, 1.0/49),
	simplexCase(prox.CappedSimplex(1), 1, 1),
	slabCase(prox.HalfSpace(normal, 0.4), normal, -inf, 0.4),
	slabCase(prox.HalfSpace([]float64{-3}, 0), []float64{-3}, -inf, 0),
	slabCase(prox.Hyperplane(normal, -0.4), normal, -0.4, -0.4),
	slabCase(prox.Hyperplane([]float64{3}, 1), []float64{3}, 1, 1),
	nuclearCase(0.5, 3, 4),
	nuclearCase(0.5, 3, 1),
	nuclearCase(0.5, 1, 1),
	spectralCase(0.7, 4, 3),
	spectralCase(0.7, 1, 1),
	spectralCase(0, 2, 2),
}

func TestOperators(t *testing.T) {
	for _, c := range cases {
		t.Run(fmt.Sprintf("%v/%d", c.Op, c.Size), func(t *testing.T) {
			if _, ok := c.Op.(interface {
				prox.Exact
				prox.Validator
			}); !ok {
				t.Error("Residual or Validate is missing")
			}
			if parsed, err := prox.Parse(c.Op.String()); err != nil || !reflect.DeepEqual(parsed, c.Op) {
				t.Errorf("Parse(String()) = %v, %v", parsed, err)
			}
			proxtest.Run(t, c)
		})
	}
}

func TestEachRowOfAnyOperator(t *testing.T) {
	for _, row := range cases {
		t.Run(fmt.Sprintf("%v/%d", row.Op, row.Size), func(t *testing.T) {
			op := prox.EachRow(row.Op, row.Size)
			_, isotropic := op.(prox.Isotropic)
			if _, want := row.Op.(prox.Isotropic); isotropic != want || op.(prox.Validator).Validate(row.Size+1) == nil && row.Size > 1 {
				t.Error("it has the wrong marker, or takes a broken row")
			}
			proxtest.Run(t, proxtest.Case{Op: op.(prox.Exact), Size: 2 * row.Size, Allocates: row.Allocates, Value: func(z []float64) float64 {
				return row.Value(z[:row.Size]) + row.Value(z[row.Size:])
			}})
		})
	}
	if _, exact := prox.EachRow(struct{ prox.Operator }{prox.Simplex()}, 2).(prox.Exact); exact {
		t.Error("it claims a residual that its rows lack")
	}
}

func TestBounds(t *testing.T) {
	lo, hi := []float64{-0.3, 0, -inf, 0.1, -2}, []float64{0.01, inf, 0.5, 0.1, -1}
	proxtest.Run(t, proxtest.Case{Op: prox.Bounds(lo, hi).(prox.Exact), Size: 5, Value: func(z []float64) (total float64) {
		for i, x := range z {
			total += proxtest.Indicator(lo[i]-x, x-hi[i])
		}
		return total
	}})
	for _, bad := range [][2]float64{{1, 0}, {inf, inf}, {-inf, -inf}, {math.NaN(), 1}} {
		if prox.Bounds(bad[:1], bad[1:]).(prox.Validator).Validate(1) == nil {
			t.Errorf("%v is taken", bad)
		}
	}
}

func name(spec string) string {
	name, _, _ := strings.Cut(spec, "(")
	return name
}

func TestEveryCatalogEntryHasACase(t *testing.T) {
	for _, entry := range prox.Catalog() {
		if !slices.ContainsFunc(cases, func(c proxtest.Case) bool { return name(c.Op.String()) == name(entry.Usage) }) {
			t.Errorf("%s has no case", entry.Usage)
		}
	}
}

func TestMarkers(t *testing.T) {
	separable := []string{"none", "l1", "sql2", "elasticnet", "logbarrier", "nonneg", "box"}
	isotropic := []string{"nuclear", "spectralball"}
	for _, c := range cases {
		_, isSeparable := c.Op.(prox.Separable)
		_, isIsotropic := c.Op.(prox.Isotropic)
		if name := name(c.Op.String()); isSeparable != slices.Contains(separable, name) || isIsotropic != slices.Contains(isotropic, name) {
			t.Errorf("%v: Separable is %t and Isotropic is %t", c.Op, isSeparable, isIsotropic)
		}
	}
}
