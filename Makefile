export DOTNET_NOLOGO := 1
export DOTNET_CLI_TELEMETRY_OPTOUT := 1

NODE := ros_ws/src/mf_attitude_node/Cli
MF := artifacts/bin/MfAttitude.Cli/release/mf-attitude
PEER := artifacts/interop/fastdds-peer
REQUIRE := scripts/require
CYCLONE := 'libddsc.so=libddsc[0-9]*'

# The system's Python is the one that apt installs packages for.
export PYTHON ?= /usr/bin/python3

# The executable looks for .NET here when the SDK is not in a standard place.
export DOTNET_ROOT ?= $(dir $(realpath $(shell command -v dotnet)))

.PHONY: help build demo lint test test-ros dist dist-arm64 pack python bench bench-logs bench-live bench-ros endurance sensitivity fuzz evaluate clean

help: ## List these targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' Makefile | expand -t 14

build: ## Build the node, into artifacts/
	dotnet build -c Release -v quiet $(NODE)

demo: build ## Run the node live against a simulated robot, then write a report
	@$(REQUIRE) $(CYCLONE)
	@mkdir -p out
	@$(MF) demo --report out/demo.html

lint: ## Run the analyzers, the formatter's check, and the linters of shell and Python
	@$(REQUIRE) shellcheck=shellcheck python3-flake8 python3-mypy python3-numpy
	dotnet build -c Release -v quiet -p:Lint=true
	dotnet format --verify-no-changes --no-restore
	shellcheck .ci/run scripts/*
	$(PYTHON) -m flake8 --max-line-length 140 --extend-exclude node_modules bindings launch tests
	$(PYTHON) -m mypy --strict --cache-dir artifacts/mypy bindings/python/mf_attitude
	$(PYTHON) -m mypy --strict --cache-dir artifacts/mypy --no-namespace-packages --disable-error-code import launch/*.py

test: ## Lint, and run every test that needs no ROS
	@$(REQUIRE) $(CYCLONE) python3-pytest g++=g++
	@scripts/prepare-peers
	$(MAKE) --no-print-directory lint python
	@scripts/run-tests

test-ros: ## Build with colcon and test against the sourced ROS 2
	@scripts/test-ros

dist: ## Build dist/, which runs without the SDK or the checkout
	@scripts/dist dist

dist-arm64: ## Build the same for linux-arm64 into dist-arm64/
	@scripts/dist dist-arm64 arm64

pack: ## Pack the core library into artifacts/package/
	dotnet pack -c Release core

python: ## Build the Python wheel into artifacts/python/
	@scripts/build-wheel

bench: ## Run BenchmarkDotNet; ARGS go to it
	dotnet run -c Release --project tests/Benchmarks -- $(ARGS)

bench-logs: dist python ## Measure the replay of a million rows, and Python's cost for a sample against bench's
	@$(REQUIRE) /usr/bin/time=time
	@scripts/with-wheel $(CURDIR)/tests/bindings/benchmark.py $(CURDIR)/dist/mf-attitude

bench-live: dist $(PEER) ## Measure the live node from Fast DDS: round trips at 1 kHz, floods, stalls and restarts
	@scripts/bench-live dist/mf-attitude $(PEER)

bench-ros: $(PEER) ## Compare the three transports with a bare echo, on the sourced ROS 2
	@scripts/bench-ros $(PEER) $(ARGS)

endurance: dist ## Check memory, drift and scaling over very long runs; ARGS go to it
	dotnet run -c Release --project tests/Endurance -- dist/mf-attitude $(ARGS)

sensitivity: ## Halve and double each constant of the full filter, against the laws and the hours; ARGS picks some
	@scripts/sensitivity $(ARGS)

fuzz: ## Give each parser a million mutated inputs
	FUZZ_INPUTS=1000000 dotnet test -c Release --filter Fuzz --logger 'console;verbosity=detailed'

evaluate: build ## Print the accuracy table for the folders in BAGS
	$(MF) evaluate $(BAGS)

clean: ## Remove all that was built
	rm -rf artifacts dist dist-arm64 out

$(PEER): tests/interop/fastdds_peer.cpp
	@$(REQUIRE) '/usr/include/fastdds=libfast@(dds|rtps)-dev' g++=g++
	@mkdir -p $(@D)
	g++ -std=c++17 -O1 -Wall -Wextra $< -o $@ -l$$(test -d /usr/include/fastrtps && echo fastrtps || echo fastdds) -lfastcdr -pthread
