package compiler

import (
	"fmt"
	"slices"

	"gorgonia.org/gorgonia"

	"github.com/saddle/saddle/internal/values"
)

// This file holds the steps that deal in Gorgonia's own values.

// load points an input's slot at whatever is bound to its node now.
func (p *program[T]) load(in *instruction) step {
	return step{prepare: func() error {
		value := in.source.Value()
		if value == nil {
			return fmt.Errorf("no value is bound to %s", in.source.Name())
		}
		if in.boxed {
			p.boxes[in.slot] = value
			return nil
		}
		if p.memory[in.slot] = values.Elements[T](value); len(p.memory[in.slot]) != in.size {
			return mismatch(in.source, value)
		}
		return nil
	}}
}

// foreign runs an op through its own Do. The op gets copies, since it may keep
// or change what it is given.
func (p *program[T]) foreign(in *instruction) step {
	op := in.source.Op()
	return step{prepare: func() (err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("op %v panicked: %v", op, cause)
			}
		}()
		args := make([]gorgonia.Value, len(in.args))
		for i, arg := range in.args {
			if args[i] = p.boxes[arg.of.slot]; !arg.of.boxed {
				args[i] = values.Wrap(slices.Clone(p.memory[arg.of.slot][arg.offset:][:arg.size()]), arg.shape)
			}
		}
		result, err := op.Do(args...)
		if err != nil {
			return fmt.Errorf("op %v: %w", op, err)
		}
		if in.boxed {
			p.boxes[in.slot] = result
			return nil
		}
		elements := values.Elements[T](result)
		if len(elements) != in.size {
			return mismatch(in.source, result)
		}
		copy(p.memory[in.slot], elements)
		return nil
	}}
}

func mismatch(n *gorgonia.Node, v gorgonia.Value) error {
	return fmt.Errorf("%s is declared %v of shape %v, but its value is %v of shape %v", n.Name(), n.Dtype(), n.Shape(), v.Dtype(), v.Shape())
}
