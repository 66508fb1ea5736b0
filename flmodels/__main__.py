from flmodels.cli import main

main()
