package models

import (
	"encoding/json"
	"errors"

	"github.com/saddle/saddle/datasets"
)

// Fit is a fitted regression.
type Fit struct {
	Target       string    `json:"target"`
	Features     []string  `json:"features"`
	Intercept    float64   `json:"intercept"`
	Coefficients []float64 `json:"coefficients"`
}

func (f *Fit) marshal() ([]byte, error) { return json.Marshal(f) }

// LoadFit reads the Answer.Model of a Regression.
func LoadFit(data []byte) (*Fit, error) {
	var f Fit
	if json.Unmarshal(data, &f) != nil || f.Target == "" || len(f.Features) != len(f.Coefficients) {
		return nil, errors.New("the model is not a regression")
	}
	return &f, nil
}

// Predict returns a prediction for each row. It finds the features by name.
func (f *Fit) Predict(t *datasets.Table) ([]float64, error) {
	if err := checkTable(t); err != nil {
		return nil, err
	}
	if err := checkVector("the coefficients", f.Coefficients, len(f.Features)); err != nil {
		return nil, err
	}
	predictions := filled(t.Rows, f.Intercept)
	for k, name := range f.Features {
		j, err := t.Index(name)
		if err != nil {
			return nil, err
		}
		for i := range predictions {
			predictions[i] += f.Coefficients[k] * t.Row(i)[j]
		}
	}
	return predictions, nil
}
