package main

import (
	"io"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
)

var tauRange = numeric[float64]("a number between 0 and 1, such as 0.9 for the 90th percentile; only cvar also takes 1", func(x float64) bool { return x > 0 && x <= 1 })

var (
	targetFlag      = define("target", "NAME", anyText, "the column to predict").otherwise("the last")
	weightsFlag     = define("weights", "NAME", anyText, "a column that weighs the rows; a weight of 2 counts a row twice").only("a regression on a file", nil)
	standardizeFlag = define("standardize", "", boolean, "penalise the coefficients of features scaled to a standard deviation of 1, as glmnet does").or(false).
			only("a regression whose loss takes a penalty", nil)
	tauFlag    = define("tau", "τ", tauRange, "the quantile, or the share of worst rows for cvar").otherwise("0.5 for quantile; 0.1 for cvar").only(lossIs("quantile", "cvar"))
	deltaFlag  = define("delta", "δ", wordOr(positive, "auto"), "the error at which the huber loss turns linear; auto is 1.345 times a robust estimate of σ").or(auto).only(lossIs("huber"))
	radiusFlag = define("radius", "R", nonNegative, "under -loss worstcase, the largest spectral norm of the adversary's change to the data").or(1).only(lossIs("worstcase"))
	rowsFlag   = define("rows", "N", whole(1, 1<<26), "rows of generated data").or(200).only("generated data of regression, auc and bilinear-sum", nil)
)

var regressionModel = model{
	name: "regression", summary: "robust linear regression on a table, with an optional lasso penalty", losses: models.RegressionLosses(),
	own: group{"Regression", listed(targetFlag, weightsFlag, tauFlag, deltaFlag, radiusFlag, standardizeFlag, rowsFlag)},
	takes: map[*setting]condition{
		dataFlag.setting: always, lossFlag.setting: always, l1Flag.setting: always,
		dimFlag.setting: generated, rowsFlag.setting: generated, featuresFlag.setting: onFile, excludeFlag.setting: onFile, categoricalFlag.setting: onFile,
		dropIncompleteFlag.setting: onFile, weightsFlag.setting: onFile,
		standardizeFlag.setting: func(v values) bool { return lossFlag.of(v) != "bisquare" },
		finishFlag.setting:      hasCrossover, warmStartFlag.setting: always,
	},
	defaults: lossFlag.is("lad").with(dimFlag.is(4), tolFlag.is(auto)),
	load:     loadRegression,
}

func hasCrossover(v values) bool {
	loss := lossFlag.of(v)
	return loss == "lad" || loss == "quantile" || loss == "squared" && l1Flag.of(v) > 0
}

func loadRegression(v values, _ io.Writer) (p problem, err error) {
	var table *datasets.Table
	if onFile(v) {
		if table, err = readWithTarget(v); err != nil {
			return p, err
		}
		p.notes, p.hint = notesOn(table), describeTable(v, table)
	}
	p.game = func(v values) (*models.Game, error) {
		c := models.Regression{
			Data: table, Target: targetFlag.of(v), Weights: weightsFlag.of(v), Loss: lossFlag.of(v), Seed: seed(v), Dtype: dtype(v),
			Tau: tauFlag.of(v), Delta: deltaFlag.of(v).number, Radius: radiusFlag.of(v), L1: l1Flag.of(v), Standardize: standardizeFlag.of(v),
		}
		if err := checkGenerated(rowsFlag.of(v), dimFlag.of(v)+1); err != nil {
			return nil, err
		} else if table == nil {
			c.Data, c.ShowLeastSquares = datasets.Outliers(rowsFlag.of(v), dimFlag.of(v), seed(v)), true
		}
		return c.Game()
	}
	return p, nil
}
