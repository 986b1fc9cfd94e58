"""The site as an LTI 1.3 tool: launch, deep linking and grade passback."""
