"""The symbols that the formulations with budget constraints share, for `describe`."""

PENALTIES = {
    "j ∈ S_ik": "the neighbours of i: the flights for which i pays a penalty if both take level k",
    "p̄_ij": "the maximum penalty that i pays for a conflict with j",
    "P_ik": "the budget of flight i on level k",
}
GAMMA = {"Γ_ik": "the number of penalties that the budget of i must cover: its Γ, or |S_ik| if that is smaller"}
