format: jb-book
root: chapters/index
parts:
  - caption: "Part I: Building the model"
    chapters:
      - file: chapters/01-puzzle
      - file: chapters/02-building-blocks
      - file: chapters/phase-plane
      - file: chapters/03-mutualism
      - file: chapters/04-weighting
      - file: chapters/05-crowding
      - file: chapters/06-lions-get-full
      - file: chapters/07-calving
      - file: chapters/08-cropping
      - file: chapters/09-verdict
  - caption: "Part II: Testing it against data"
    chapters:
      - file: chapters/10-inverse-problem
      - file: chapters/11-calibration
      - file: chapters/12-trust
      - file: chapters/forecasts
      - file: chapters/13-your-data
      - file: chapters/elsewhere
  - caption: "Part III: Other models"
    chapters:
      - file: chapters/14-culling
      - file: chapters/15-safety-in-numbers
      - file: chapters/16-food-chain
  - caption: "The question again"
    chapters:
      - file: chapters/17-rival-explanation
      - file: chapters/mystery-park
  - caption: Appendices
    chapters:
      - file: chapters/playground
      - file: chapters/workbench
      - file: chapters/model-text
      - file: chapters/primer
      - file: chapters/statistics
      - file: chapters/claims
      - file: chapters/glossary
      - file: chapters/bibliography
      - file: chapters/api
  - caption: For instructors
    chapters:
      - file: chapters/instructors
      - file: chapters/grading
