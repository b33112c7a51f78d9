package nn

import (
	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/saddle/saddle/internal/compiler"
	"github.com/saddle/saddle/models/internal/expr"
)

// CrossEntropy returns the loss of each row of logits, as a vector: take its Mean for
// the usual loss. targets is a vector of labels of dtype Int, or a matrix with a row
// of probabilities for each sample. Logits of any size are safe.
func CrossEntropy(logits, targets *gorgonia.Node) (losses *gorgonia.Node, err error) {
	err = attempt("CrossEntropy", func() {
		require(logits != nil && targets != nil, "the logits or the targets are nil")
		takes(logits, 0, 0)
		rows := logits.Shape().Clone()[:1]
		shifted := expr.Sub(logits, along(0, compiler.Max(logits, 1), logits))
		logTotal := expr.Must(gorgonia.Log(compiler.Sum(expr.Must(gorgonia.Exp(shifted)), 1)))
		surprise := expr.Sub(along(0, logTotal, logits), shifted)
		switch {
		case targets.Dtype() == tensor.Int && targets.Shape().TotalSize() == rows[0] && len(targets.Shape()) <= 2:
			losses = compiler.Pick(surprise, targets)
		case targets.Dtype() == logits.Dtype() && len(targets.Shape()) == 2 && targets.Shape().Eq(logits.Shape()):
			losses = compiler.Reshape(compiler.Sum(times(surprise, targets), 1), rows)
		default:
			require(false, "logits of shape %s take int labels of shape %s or %v probabilities of their own shape, not %v of shape %s",
				spell(logits.Shape()), spell(rows), logits.Dtype(), targets.Dtype(), spell(targets.Shape()))
		}
	})
	return losses, err
}
