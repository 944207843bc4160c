package main

import (
	"os"
	"strings"
	"testing"
)

func TestSolveRunsAModFile(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = `var k; varexo e; parameters rho; rho = 0.5;
model; k = rho*k(-1) + e; end;
@#ifdef random
shocks; var e = 4; end; stoch_simul(order=@{random}, irf=2);
@#else
shocks; var e; periods 1; values 1; end; simul(periods=2);
@#endif
figure
`
	if err := os.WriteFile("m.mod", []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	for args, want := range map[string]string{
		"--format csv":                           "period,k\n0,0\n1,1\n2,0.5\n",
		"--format csv --set rho=0.25":            "2,0.25\n",
		"--format csv -D random=1":               "period,shock,k\n1,e,2\n2,e,1\n",
		"--format csv -Drandom=1 --table rule":   "k(-1),0.5\n",
		"-D random=1":                            "Theoretical moments",
		"-D random=1 --tables --format markdown": "autocorrelations",
	} {
		if got := wantOutcome(t, statusDone, "warning: Skipped", strings.Fields("solve m.mod "+args)...); !strings.Contains(got, want) {
			t.Errorf("%s prints\n%s\nwithout\n%s", args, got, want)
		}
	}
	wantOutcome(t, statusFailed, "m.mod, line 4: order=3 is not supported", "solve", "m.mod", "-D", "random=3")
	wantOutcome(t, statusFailed, "absent.mod", "solve", "absent.mod")
	wantOutcome(t, statusWrongUsage, `did you mean "rho"`, "solve", "m.mod", "--set", "roh=1")
	wantOutcome(t, statusWrongUsage, "NAME=NUMBER", "solve", "m.mod", "--set", "rho")
	wantOutcome(t, statusWrongUsage, `did you mean "path"`, "solve", "m.mod", "--table", "pth")
}
