package main

import "context"

func (in *invocation) compare(ctx context.Context) error { return nil }
