package compare

import (
	"fmt"
	"slices"
	"strings"
)

// A subject is a game or a method that a sweep's results depend on.
type subject struct {
	name  string
	take  func() (probe, error)
	probe probe
}

// probeSubjects probes each entry's method and game.
func (s *sweeper) probeSubjects() error {
	for _, c := range s.contests {
		if err := s.probeGames(c); err != nil {
			return err
		}
	}
	for _, e := range s.Entries {
		take := func() (probe, error) { return probeMethod(e.Method, s.Calls), nil }
		s.subjects = append(s.subjects, subject{fmt.Sprintf("the method of %q", e.Name), take, probeMethod(e.Method, s.Calls)})
	}
	return nil
}

// probeGames adds a suite's problem, or else each entry's game. Entries that share a game share its probe.
func (s *sweeper) probeGames(c *contest) (err error) {
	subjectOf := func(name string, e Entry) subject {
		return subject{name: name, take: func() (probe, error) { return c.probeGame(e) }}
	}
	if c.isSuite() {
		problem := subjectOf(fmt.Sprintf("the problem %q", c.problem.Name), s.Entries[0])
		problem.probe, err = problem.take()
		s.subjects = append(s.subjects, problem)
		return err
	}
	var shared *probe
	for i, e := range s.Entries {
		game := subjectOf(fmt.Sprintf("the game of %q", e.Name), e)
		if shared != nil && !s.ownGame[i] {
			game.probe = *shared
		} else if game.probe, err = game.take(); err != nil {
			return err
		}
		if !s.ownGame[i] {
			shared = &game.probe
		}
		s.subjects = append(s.subjects, game)
	}
	return nil
}

func (c *contest) probeGame(e Entry) (probe, error) {
	game, err := c.build(e, c.Seed)
	if err != nil {
		return probe{}, err
	}
	return probeGame(game, c.Seed), nil
}

// checkProbes fails if a game or a method computes something else than when the sweep began. Earlier versions stored no probes.
func (s *sweeper) checkProbes(stored map[string]probe) error {
	for _, subject := range s.subjects {
		changes := subject.probe.differences(stored[subject.name])
		if len(changes) == 0 {
			continue
		}
		again, err := subject.take()
		if err != nil {
			return err
		}
		unsteady := subject.probe.differences(again) // such as a score that reads the clock
		changes = slices.DeleteFunc(changes, func(name string) bool { return slices.Contains(unsteady, name) })
		if len(changes) > 0 {
			return fmt.Errorf("%s has changed since the comparison in %s began, as a probe shows in its %s; choose another folder", subject.name, s.Dir, strings.Join(changes, ", "))
		}
	}
	return nil
}
