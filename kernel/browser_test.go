package kernel

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"

	"github.com/hearth-econ/hearth/internal/testing/testenv"
)

const patience = 3 * time.Minute // for one step, on a busy machine

// browser is a tab of headless Chromium that can reach only this machine.
type browser struct {
	t   *testing.T
	ctx context.Context

	mutex                sync.Mutex
	complaints, requests []string
}

func newBrowser(t *testing.T) *browser {
	t.Helper()
	ctx, stopBrowser := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WindowSize(1280, 1000),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.WSURLReadTimeout(patience),
	)...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() { closeTab(); stopBrowser() })

	b := &browser{t: t, ctx: ctx}
	check(t, chromedp.Listen(ctx, func(event any) {
		if sent, ok := event.(*network.EventRequestWillBeSent); ok && !strings.HasPrefix(sent.Request.URL, "data:") {
			b.note(&b.requests, sent.Request.URL)
		}
	}))
	_, err := chromedp.Call(ctx, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	check(t, err)
	messages := chromedp.Console(ctx)
	go func() {
		for message, err := range messages {
			if err == nil && (message.IsException() || message.Type == "error" || message.Type == "warning") {
				b.note(&b.complaints, message.Text)
			}
		}
	}()
	return b
}

func (b *browser) note(list *[]string, entry string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	*list = append(*list, entry)
}

func (b *browser) seen() (complaints, requests []string) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return slices.Clone(b.complaints), slices.Clone(b.requests)
}

func act[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	check(b.t, err)
	return result
}

func evaluate[T any](b *browser, script string) T {
	b.t.Helper()
	return act(b, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
}

func (b *browser) run(script string) {
	b.t.Helper()
	evaluate[chromedp.Void](b, script)
}

func (b *browser) expect(condition string) {
	b.t.Helper()
	if !evaluate[bool](b, "Boolean("+condition+")") {
		b.t.Errorf("not true in the page: %s", condition)
	}
}

func (b *browser) waitFor(condition string) {
	b.t.Helper()
	for end := time.Now().Add(patience); !evaluate[bool](b, "Boolean("+condition+")"); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(end) {
			b.screenshot("timeout")
			complaints, _ := b.seen()
			b.t.Fatalf("never true in the page: %s\nthe console says %q", condition, complaints)
		}
	}
}

// open loads a page and gives it $ and $$, for one element and for all.
func (b *browser) open(address string) {
	b.t.Helper()
	act(b, chromedp.Navigate(address))
	b.run(`window.$ = s => document.querySelector(s); window.$$ = s => [...document.querySelectorAll(s)]`)
}

// hover moves the mouse to the middle of a chart's first panel, until its tooltip shows.
func (b *browser) hover(chart string) {
	b.t.Helper()
	const panel = `.querySelector("[_echarts_instance_]")`
	for end := time.Now().Add(patience); time.Now().Before(end); time.Sleep(200 * time.Millisecond) {
		b.run(chart + panel + `.scrollIntoView({block: "nearest"})`)
		at := evaluate[[]float64](b, `(r => [r.x + r.width / 2, r.y + r.height / 2])(`+chart+panel+`.getBoundingClientRect())`)
		act(b, chromedp.MouseEvent("mouseMoved", at[0]-3, at[1]))
		act(b, chromedp.MouseEvent("mouseMoved", at[0], at[1]))
		if evaluate[bool](b, `[...`+chart+panel+`.children].slice(1).some(tooltip => /\d/.test(tooltip.textContent))`) {
			return
		}
	}
	b.screenshot("timeout")
	b.t.Fatal("hovering showed no tooltip")
}

// screenshot saves the window if HEARTH_SCREENSHOTS names a folder.
func (b *browser) screenshot(name string) {
	if dir := os.Getenv("HEARTH_SCREENSHOTS"); dir != "" {
		time.Sleep(700 * time.Millisecond) // for animations
		check(b.t, os.WriteFile(filepath.Join(dir, name+".png"), act(b, chromedp.CaptureScreenshot()), 0o644))
	}
}
