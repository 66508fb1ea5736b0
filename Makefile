# Short forms of the commands of tasks.py.
PYTHON ?= python3

.PHONY: demo test test-slow test-all lint docs

demo test test-slow lint docs:
	$(PYTHON) tasks.py $@

test-all: test test-slow
