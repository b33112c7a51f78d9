package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/saddle/saddle/datasets"
	"github.com/saddle/saddle/models"
)

var aucModel = model{
	name: "auc", summary: "a linear score that ranks one class of a table above the other, by maximising the AUC",
	takes: map[*setting]condition{
		dataFlag.setting: always, targetFlag.setting: onFile, l1Flag.setting: always, dimFlag.setting: generated, rowsFlag.setting: generated,
		featuresFlag.setting: onFile, excludeFlag.setting: onFile, categoricalFlag.setting: onFile, dropIncompleteFlag.setting: onFile,
		batchFlag.setting: always, tuningSeedsFlag.setting: batchFlag.in, sameBatchFlag.setting: noisyTwoCalls,
	},
	defaults: rowsFlag.is(20_000).with(dimFlag.is(20), tolFlag.is(auto), values{batchFlag.setting: nil}),
	summed:   batchFlag.in,
	load:     loadAUC,
}

func loadAUC(v values, _ io.Writer) (p problem, err error) {
	var table *datasets.Table
	if onFile(v) {
		if table, err = readWithTarget(v); err != nil {
			return p, err
		}
		if p.hint, err = describeClasses(v, table); err != nil {
			return p, err
		}
		p.notes = notesOn(table)
	} else if rowsFlag.of(v) == 1 {
		return p, errors.New("two classes need -rows of at least 2")
	}
	p.game = func(v values) (*models.Game, error) {
		c := models.AUC{Data: table, Target: targetFlag.of(v), L1: l1Flag.of(v), Batch: batchFlag.of(v), Dtype: dtype(v)}
		if err := checkGenerated(rowsFlag.of(v), dimFlag.of(v)+1); err != nil {
			return nil, err
		} else if table == nil {
			c.Data = datasets.TwoClasses(rowsFlag.of(v), dimFlag.of(v), seed(v))
		}
		return c.Game()
	}
	return p, nil
}

// describeClasses is describeTable with the two classes, or an error if the target has not two.
func describeClasses(v values, table *datasets.Table) (string, error) {
	negative, positive, err := models.AUC{Data: table, Target: targetFlag.of(v)}.Classes()
	if err != nil && !targetFlag.in(v) {
		return "", fmt.Errorf("%s: %w; the target is the last column, unless -target names another", dataFlag.of(v), err)
	} else if err != nil {
		return "", fmt.Errorf("%s: %w", dataFlag.of(v), err)
	}
	return describeTable(v, table, "positive class: "+positive, "negative class: "+negative), nil
}
