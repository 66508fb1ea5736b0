# Short forms of the commands of tasks.py.
PYTHON ?= python3

.PHONY: demo test test-slow test-site test-all lint docs

demo test test-slow test-site lint docs:
	$(PYTHON) tasks.py $@

test-all: test test-slow test-site
