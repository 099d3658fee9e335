export DOTNET_NOLOGO := 1
export DOTNET_CLI_TELEMETRY_OPTOUT := 1

.PHONY: build lint test

build:
	dotnet build -c Release

lint:
	dotnet build -c Release -p:Lint=true
	dotnet format --verify-no-changes --no-restore

test: lint
	dotnet test -c Release --no-build
