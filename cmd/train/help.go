package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/saddle/saddle/configs"
	"github.com/saddle/saddle/internal/kernel"
	"github.com/saddle/saddle/optim"
	"github.com/saddle/saddle/optim/prox"
)

const synopsis = "Min-max training: finds saddle points and equilibria, with one gradient evaluation an iteration.\n\n"

const commands = `Usage:
  train [flags]                       one run; with no flags, ARG on the ring GAN
  train compare [flags]               several methods on one model, or on a benchmark suite
  train sample -from DIR -n N         a GAN's samples, as CSV, an array or PNG files
  train predict -from DIR -data FILE  predictions or scores, as CSV
  train list                          methods, models, losses, proximal operators, presets and problems
  train -model NAME -h                the flags that apply to a model, with its defaults
`

const examples = `
Examples:
  train -opt arg -data grid
  train -data photos/ -image 32x32
  train -model regression -data houses.csv -target price -loss lad
  train -model matrixgame -data payoff.csv
  train compare -model l1game -opts arg,og,rg,eg,feg
  train compare -suite monotone
  train -resume runs/20260101-120000-gan-arg -calls 40000
`

const (
	commonDefaultsNote = "Only the defaults that all models share are shown here. For the others, run\ntrain -model NAME -h or train compare -model NAME -h.\n"
	modelDefaultsNote  = "Each default is the value that a flag takes if you leave it out and keep the other flags that you gave.\n"
	unreadNote         = "The help does not read -config, or the folder of -resume or -out. Their settings override these defaults.\n"
)

const epilogue = `
The result goes to standard output, and logs to standard error. The exit status is
0 if the run converged or spent its budget, 1 if it diverged or failed or there is
no solution, 2 for bad flags or input, and 130 if it was interrupted.
`

// helpWanted is the error of a command line with -h.
type helpWanted struct {
	known settings // to the command
	given values
}

func (helpWanted) Error() string { return "help is wanted" }

// text lists every flag, unless the command is for a finished run, or a model or a suite is named.
func (h helpWanted) text() string {
	switch {
	case slices.Contains(h.known, fromFlag.setting):
		return commands + flagList([]group{{"Flags", h.known}}, h.known, ownDefault) + epilogue
	case modelFlag.in(h.given) || suiteFlag.in(h.given):
		return h.modelText()
	}
	using := listed(fromFlag, toFlag, countFlag)
	return synopsis + commands + examples + "\n" + commonDefaultsNote +
		flagList(groups(), allSettings(), commonDefaults()) +
		flagList([]group{{"train sample and train predict", using}}, using, ownDefault) + epilogue
}

// modelText lists the flags that apply to one model or suite, with their defaults.
func (h helpWanted) modelText() string {
	m := modelOf(h.given)
	text := fmt.Sprintf("-model %s: %s.\n", m.name, m.summary)
	hidden := listed(modelFlag, suiteFlag)
	if suiteFlag.in(h.given) {
		text = fmt.Sprintf("-suite %s: %s.\n", suiteFlag.of(h.given), m.summary)
		hidden = append(hidden, presetFlag.setting, rhoFlag.setting) // its check refuses them
	}
	if m.losses != nil {
		text += fmt.Sprintf("Losses: %s.\n", strings.Join(m.losses, ", "))
	}
	text += modelDefaultsNote
	if unread.anyIn(h.given) {
		text += unreadNote
	}
	finder := newDefaultFinder(slices.Contains(h.known, optsFlag.setting))
	defaultOf := func(s *setting) string { return finder.modelDefault(s, h.given) }
	ofModels := group{cmp.Or(m.own.title, "The model"), settingsOf(modelGroups())} // it may take another model's flags
	return text + flagList(groupsAround(ofModels), h.known.without(m.refuses()).without(hidden), defaultOf) + epilogue
}

// refuses lists the settings that apply to m on no data, and under no loss or method.
func (m model) refuses() settings {
	extrasOn := scaleFlag.is("rms").with(restartFlag.is(either[int]{word: "adaptive"})) // some settings need them
	choices := append(each(m.losses, lossFlag.is), each(methodNames(), optFlag.is)...)
	refused := allSettings()
	for _, data := range kindsOfData() {
		for _, choice := range choices {
			v := (&sources{flags: m.chosen().with(extrasOn, data, choice)}).resolve("")
			refused = slices.DeleteFunc(refused, func(s *setting) bool { return s.applies(v) })
		}
	}
	return refused
}

// flagList describes some settings in their groups.
func flagList(groups []group, shown settings, defaultOf func(*setting) string) string {
	const indent = 29
	var text strings.Builder
	for _, g := range groups {
		members := g.without(g.without(shown))
		if len(members) > 0 {
			fmt.Fprintf(&text, "\n%s:\n", g.title)
		}
		for _, s := range members {
			usage := fmt.Sprintf("  %s %s", strings.Join(each(s.names(), dashed), ", "), s.argument)
			words := strings.Fields(s.help)
			if described := defaultOf(s); described != "" && s != versionFlag.setting {
				more := strings.Fields(described + ")")
				more[0] = "(default: " + more[0] // so that no line ends between the two
				words = append(words, more...)
			}
			text.WriteString(wrap(fmt.Sprintf("%-*s", indent, usage), words))
		}
	}
	return text.String()
}

// wrap sets words in lines. The first begins with lead, and the others with as many spaces.
func wrap(lead string, words []string) string {
	const width = 110
	var lines strings.Builder
	line, gap := lead, ""
	for _, word := range words {
		if utf8.RuneCountInString(line+gap+word) > width {
			lines.WriteString(line + "\n")
			line, gap = strings.Repeat(" ", utf8.RuneCountInString(lead)), ""
		}
		line += gap + word
		gap = " "
	}
	return lines.String() + line + "\n"
}

func (in *invocation) list() error {
	if _, err := in.parseFlags(nil); err != nil {
		return err
	}
	var text strings.Builder
	line := func(kind, name, summary string) { fmt.Fprintf(&text, "%-7s %-26s %s\n", kind, name, summary) }
	for _, m := range optim.Methods() {
		line("method", m.Traits().Name, m.Traits().Summary)
	}
	for _, m := range allModels {
		line("model", m.name, m.summary)
	}
	for _, m := range allModels {
		for _, name := range m.losses {
			line("loss", name, "for -model "+m.name)
		}
	}
	for _, entry := range prox.Catalog() {
		line("prox", entry.Usage, entry.Summary)
	}
	for _, name := range presetNames() {
		data, err := configs.Presets.ReadFile(name + ".yaml")
		if err != nil {
			return err
		}
		summary, _, _ := strings.Cut(string(data), "\n")
		line("preset", name, strings.TrimPrefix(summary, "# "))
	}
	for _, suite := range suiteNames() {
		for _, name := range problemNames(suites[suite]()) {
			line("problem", name, "of -suite "+suite)
		}
	}
	return in.print(text.String())
}

func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		release = info.Main.Version
	}
	return fmt.Sprintf("saddle %s, %s %s/%s, %s kernels\n", release, runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel.InstructionSet())
}
