name: Release

on:
  push:
    branches: [main]

concurrency: release

permissions:
  contents: read

jobs:
  validate:
    uses: ./.github/workflows/validate.yml

  publish:
    needs: validate
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
      - name: Publish the zip if the version is new
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          tag=v$(jq -r .version custom_components/peakless/manifest.json)
          if gh release view "$tag" >/dev/null 2>&1; then
            echo "$tag is already published."
            exit
          fi
          scripts/package --repository "$GITHUB_REPOSITORY"
          gh release create "$tag" dist/peakless.zip --target "$GITHUB_SHA" --generate-notes
